"""The words and units in the headers of surveys, and what each of them means.

The languages are English, German, French, Spanish, Portuguese, Italian, Dutch, Danish, Norwegian,
Swedish, Finnish and Icelandic. Words are in lower case and have no accents. A `*` stands for any
letters, so that a compound such as `Gesamtchloridgehalt` gets the meaning of each of its parts.
A `+` stands only for an ending or a word for mass: `Zementgewicht` is cement, `Zementstein` is not.
"""

import re
import unicodedata
from functools import cache

from covercrack.contents import KG_M3_IN_LB_YD3

from covercrack_workflow.files.tables.cells import key_of, unit_named, without_accents

# What a header may state, as a factor to % by mass or to kg/m³.
MASS_FRACTIONS = {"pct": 1.0, "permille": 0.1, "ppm": 1e-4, "perhundredk": 1e-3, "fraction": 100.0}
MASSES_PER_VOLUME = {
    "kgmc": 1.0,
    "pcy": KG_M3_IN_LB_YD3,
    "gcmc": 1e3,
    "pcf": 16.0185,
    "knmc": 101.97,
}
IN_SOLUTION = "molar"

# Each of these phrases becomes one word. They are tried in this order.
_PER = " ?(?:cl )?(?:per |pro |par |por |pr )?"
_PHRASES = {
    "kgmc": f"kg{_PER}(?:m ?3|mc|cum|cu m|cbm)|mg{_PER}cm ?3|g{_PER}dm ?3",
    "pcy": f"lbs?{_PER}(?:yd ?3|cy|cyd|cu ?yd|cubic yard)|pounds per cubic yard",
    "pcf": f"lbs?{_PER}(?:ft ?3|cf|cu ?ft)",
    "gcmc": "g ?(?:cm ?3|cc|ml)|kg ?(?:dm ?3|l)|t ?m ?3",
    "knmc": "kn ?m ?3",
    "perhundredk": f"mg{_PER}100 ?g",
    "pct": f"(?:[mw] [mw] |g g )?(?:pct|k?g{_PER}100 ?k?g)(?: [mw] [mw]| g g| kg kg)?"
    "|per ?cent|perc|percentage|(?:mass|wt)pct|(?:masse|massen|gewichts|vikt|vekt)?pro[zcs]ent",
    "permille": f"mg{_PER}g|g{_PER}kg|pro ?mille|per ?mill?e?|pour mille|por mil|o oo",
    "ppm": f"mg{_PER}kg|[uμ]g{_PER}g",
    "fraction": f"kg{_PER}kg|g{_PER}g|mass fraction",
    IN_SOLUTION: f"m?mol|mole?s|m?g{_PER}(?:l|litre|liter)",
    "pct binder": "bwoc|bwob",
    "cement": "cem (?:i{1,3}|iv|v)|(?:ordinary )?portland cement",
    "binder": "(?<!supplementary )(?:binder|cementitious) materials?",
    "concrete": "(?:[cz]ement|opc|cementitious)(?: based| [abc](?: [a-z])?)? "
    "(?:concrete|mortar|beton)|(?:beton|hormigon|concreto|betao|calcestruzzo|mortier|mortero|"
    "malta|argamassa) (?:de|di|au) c[ei]mento?(?: portland| cement)?",
    "total": "acid ?soluble|solu[bv]\\w+ (?:dans l|en|a l|in|em) acid\\w*|(?:astm )?c ?1152",
    "free": "water ?soluble|ws|solubles? (?:dans l|en|a l) (?:eau|agua)|solu[bv]\\w+ (?:in|em) "
    "(?:acqua|agua)|(?:astm )?c ?1218|solu[bv]\\w+(?!.*acid)|water (?:extract|leach)\\w*",
    "addition": "fly ?ash|silica ?fume|micro ?silica|calcined clay|"
    "supplementary cementitious(?: materials?)?|cendres? volantes?",
    "density": "unit (?:weight|wt|mass)|specific gravity|mass[ae] (?:volumi\\w+|especifica)|"
    "volumieke massa|peso (?:especifico|specifico)",
    "cover": "concrete cover",
    "middle": "mid point",
    "end": "lower limit",
    "start": "upper limit",
    "surface": "top (?:surface|face)|(?<=from )top",
    "marine": "(?:sea|salt) ?water(?=.* (?:years?|yrs?|months?|days?)$)",
    "ratio": "w [cb]|w cm|w z",
}

_MEANINGS = {
    # The content
    "chloride": "cl cltot clt *chlorid* *klorid* *chlorur* *clorur* *cloret* chloor* chlorine",
    "content": "c ct cx ctot content contents concentration conc *gehalt teneur contenido teor "
    "contenuto tenore *gehalte *indhold *innhold *halt *pitoisuus concentra* konzentration "
    "koncentration konsentrasjon value values result results amount level ion ions iones ioni",
    "total": "total* acid ct totaux totaal* totais tot ctot cltot gesamt* saure* zuur* syre* "
    "syra* kokonais* happo*",
    "free": "free leachable loslich* frei freie freier freies libre libres livre livres liberi "
    "libero vrij vrije fri fria frie frit fritt vapaa* wasserlos* wateroplos* vannlos* "
    "vandoplos* vattenlos* vesiliuk* bound gebunden* lies ligad* combinad* legati gebonden "
    "bundet bundn* bunden",
    "statistic": "sd se std stdev stddev deviation *abweichung error uncertainty ecart cov lod "
    "limit threshold crit critical kritisch* critique critic[oa] seuil umbral soglia *grenz* "
    "initial background fit fitted model modelled modeled predicted cs c0 diffusion coefficient",
    "water": "water seawater *wasser eau agua acqua vann vand vatten vesi solution nacl",
    "unlike": "paste pasta pate vol log ln cacl oh",  # The values are no chloride content by mass.
    "method": "lab laboratory labor xrf rfa libs rct titration method methode metodo reading "
    "measurement messung measured corrected raw wet",
    "replicate": "replicate rep repeat duplicate trial run wiederholung",
    # The mix
    "binder": "binder+ cementitious *bindemittel+ liant+ ligante conglomerante aglomerante "
    "aglutinante legante bindmiddel+ bindemiddel+ bindemedel+ sideaine+",
    "cement": "cement+ cem zem sem opc portland zement+ portlandzement+ ciment cimento sement+",
    "concrete": "concrete *mortar *beton+ *betong+ hormigon concreto betao calcestruzzo cls "
    "*mortel+ mortier mortero argamassa malta powder dust bohrmehl+ steyp+",
    "dry": "dry dried sec seco secco trocken+ droog droge torr+",
    "addition": "addition additions scm scms fa pfa ash slag slagg ggbs ggbfs ggbf bfs sf fume "
    "metakaolin mk pozzolan* pozolan* pouzzolan* puzolan* *flugasche* huttensand* *schlacke* "
    "*silika* silica zusatzstoff* trass cendre* laitier fumee ceniza* escoria silice adicion* "
    "cinza* adic[ao]* cenere ceneri loppa aggiunt* vliegas *slak flyveask* flygeask* flygask* "
    "lentotuhka* *kuona",
    "aggregate": "aggregate* sand gravel stone admixture* *kornung zuschlag* kies granulat* "
    "sable arido* arena grava agregado* areia brita sabbia zand grind tilslag ballast",
    "density": "density rho *dichte densite densidad densidade densita *dichtheid densitet "
    "tetthet massefylde *tiheys rumvaegt romvekt raumgewicht sg ρ",
    # The depth
    "depth": "depth depths *tiefe *tiefen tiefen* profondeur* profundidad* profondita prof "
    "*diepte *dybde *djup *djupne *syvyys dypt dypi",
    "distance": "x distance *abstand afstand avstand distancia distanza etaisyys",
    "from": "from von ab de desde da van vanaf fra fran",
    "to": "to until bis a hasta ate tot til till",
    "start": "start begin beginning top upper min minimum anfang beginn oben debut inicio "
    "inicial inizio iniziale superior superieure alku",
    "end": "end bot bottom lower max maximum ende unten fin final finale fim fine eind einde "
    "slut slutt inferior inferieure loppu",
    "middle": "mid middle midpoint mean average avg centre center mitte mittel mittlere* moyen "
    "moyenne medi[aoe] promedio gemiddeld* midden midt* middel* medel* mitt keski*",
    "thickness": "thickness *dicke epaisseur espesor espessura spessore *dikte *tykkelse "
    "*tjocklek *paksuus",
    "surface": "surface face *oberflache superficie* oppervlak* overflade* overflate* yta ytan",
    "slice": "slice layer interval increment range section step schicht* lage tranche couche "
    "capa camada strato laag lag skikt sjikt kerros",
    "elsewhere": "cover bar rebar steel reinforcement carbonation crack penetration *deckung "
    "[ck]arbonat* eindring* riss* enrobage recubrimiento cobrimento recobrimento copriferro "
    "*dekking *dekning daeklag tackskikt current length ratio type class",
    # The time
    "exposure": "marine expos* expon* exposi* esposizione ekspon* auslager* beaufschlag* "
    "blootstel* altistu* immersion immersed ponding service nutzung* standzeit servicio servico "
    "esercizio",
    "age": "age alter *[fnks]alter edad idade eta *leeftijd ouderdom *alder ika aldur",
    "time": "time t duration period *zeit *dauer temps duree tiempo duracion tempo duracao "
    "durata *tijd *duur *tid *aika",
    "onset": "first when onset premiere primera erst* at bei bij ved vid before vor avant antes",
    "curing": "curing cure cured curado cura nachbehandl* drying demoulding grinding",
    # The names
    "core": "bk sondage cylinder borhul* core cores profile specimen *kern *kernnr *kernnummer "
    "*profil carotte testigo nucleo perfil testemunho carote carota profilo profiel *kjerne "
    "*kerne *karna hole borehole bohrloch prufkorper probekorper eprouvette probeta provino "
    "proefstuk *lierio *kjarni",
    "sample": "prelevement* sample samples probe proben* echantillon muestra amostra campione "
    "monster* prove* prov provet provvikt* *nayte naytteen syni",
    "structure": "deck slab panel wall girder construction bridge structure site building "
    "object asset project bauwerk* *brucke objekt ouvrage pont puente estructura obra ponte "
    "estrutura struttura opera viadu* brug kunstwerk constructie bro bru konstruk* silta kohde "
    "tunnel quay wharf jetty pier pile column beam span abutment element member component "
    "bauteil* pfeiler stutze pilar pila pilier pijler pelare soyle sojle elemento onderdeel "
    "rakenne",
    "place": "station road location position point spot zone side area elevation height mix "
    "*stelle messpunkt ort zona ubicacion punto local ponto posizione emplacement locatie sted "
    "plats *punkt sijainti",
    "size": "mass weight masse peso g elevation height",
    "name": "id name no nr n num number nummer numero ref reference label code nom nombre nome "
    "naam navn namn bezeichnung tunnus",
    "summary": "total totals totale totaal sum summe summa somme suma soma mean average avg "
    "median mittel mittelwert moyenne media promedio gemiddelde gennemsnit gjennomsnitt medel "
    "medelvarde keskiarvo min max minimum maximum sd stdev",
    "basis": "basis base bezug* reference relative expressed",
    "unit": "unit units einheit unite unidad unidade unita eenheid enhed enhet yksikko",
    "filler": "of the by in at on per as since below under nominal approx weight wt mass w m ma "
    "test testing sampling coring inspection survey drilling der des im auf vom bez bezogen v "
    "masse massen gew du d l la le en au par rapport poids del el sobre respecto peso masa do "
    "em massa di della dal sul rispetto al op het t o gewicht av af i pa vikt vekt vaegt paino* "
    "bei sampled old entnahme drill when calculated into header and for relative related basis "
    "gewichts painosta massasta þyngd den dem das die zum zur los las dello nel na no pelo ten "
    "based opzichte forhold expressed exprime* rapporte* referid* riferit* relacao relacion oven",
}
_MASS = "gewicht|mass|gehalt|anteil|m[ae]+n?g|vikt|vekt|vaegt|þyngd|inn?d?h[oa]l|halt|maara"
_ENDING = rf"(?:[aiou]|e?s|[ei]?n|et|ti)?(?:(?:{_MASS})\w*)?"
_PATTERNS = {
    meaning: re.compile("|".join(words.split()).replace("*", r"\w*").replace("+", _ENDING))
    for meaning, words in _MEANINGS.items()
}
_PHRASE_PATTERNS = {word: re.compile(rf"\b(?:{forms})\b") for word, forms in _PHRASES.items()}


@cache
def words_of(text: str) -> tuple[str, ...]:
    """Split a header into plain words, with one word for each unit or fixed phrase."""
    text = unicodedata.normalize("NFKC", text).replace("NaCl", "nacl")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=Cl)(?=[A-Z])", " ", text.replace('"', " inch "))
    plain = without_accents(key_of(text)).replace("_", " ")
    for word, pattern in _PHRASE_PATTERNS.items():
        plain = pattern.sub(word, plain)
    return tuple(re.findall(r"\bc0\b|\d+|[^\W\d]+", plain))


@cache
def meanings_of(word: str) -> frozenset[str]:
    """Return all that a word can mean. An unknown word has no meaning."""
    found = {meaning for meaning, pattern in _PATTERNS.items() if pattern.fullmatch(word)}
    if word in MASS_FRACTIONS or word in MASSES_PER_VOLUME or word == IN_SOLUTION:
        found.add("scale")
    if unit_named(word):
        found.add("filler")
    return frozenset(found)
