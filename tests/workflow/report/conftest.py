import html
import re

import pytest
from covercrack_workflow.figures import style
from covercrack_workflow.files.archive import write_text
from covercrack_workflow.jobs import analysis as jobs
from covercrack_workflow.jobs.alternatives import compare
from covercrack_workflow.stores import write_store
from covercrack_workflow.study import service_life
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.points import kinds
from covercrack_workflow.study.pricing import Pricing

from ...benchmarks.made_up_runs import MadeUp


class Results:
    """The jobs of analyse.smk on stores that a made-up model fills, so that nothing is solved."""

    def __init__(self, folder):
        self.folder = folder

    def fill(self, text, **model):
        (self.folder / "study.yaml").write_text(text, encoding="utf-8")
        self.study = load_study(self.folder / "study.yaml")
        for kind in kinds(self.study):
            write_store(MadeUp(**model).store(self.study, kind), self.folder / f"{kind}.zarr")

    def analyse(self):
        stores = [self.folder / f"{name}.zarr" for name in ("samples", "sensitivity", "surrogate")]
        tables = [self.folder / f"{name}.csv" for name in self.study.tables()]
        jobs.sensitivity(*stores, tables, self.folder / "failed_runs.csv")

    def compare(self, extra):
        """The costs of options that differ only in their prices, and so have the same runs."""
        own, store = self.folder / "decision", self.folder / f"{kinds(self.study)[-1]}.zarr"
        write_text(Pricing.of(self.study).model_dump_json(), own / "prices.json")
        tables = {name: self.folder / f"{name}.csv" for name in ("costs", "costs_and_rates")}
        files = {"decision": "section.json", "prices": "prices.json", "costs_figure": "costs.png"}
        stores = [store] * (1 + len(self.study.alternatives))
        compare(stores, **tables, **{key: own / name for key, name in files.items()})
        extra.setdefault("sections", []).insert(0, own / "section.json")
        extra.setdefault("images", []).append(own / "costs.png")

    def report(self, text, draw=False, **model):
        """The page, and the words of its opening answer."""
        self.fill(text, **model)
        folder, extra = self.folder, {}
        names = [*kinds(self.study), *["sensitivity"] * self.study.has_samples]
        stores = [folder / f"{name}.zarr" for name in names]
        if self.study.has_samples:
            self.analyse()
        if self.study.service_life:
            own = folder / "service_life"
            extra = {"images": [own / "service_life.png"], "sections": [own / "section.json"]}
            tables = [own / f"{name}.csv" for name in service_life.TABLES]
            inputs = folder / "samples.zarr", folder / "surrogate.zarr"
            jobs.service_life(*inputs, tables, extra["images"], own / "section.json")
            extra["curves"] = [own / "probabilities.csv", own / "covers_and_times.csv"]
        elif self.study.has_samples and "probabilities" in self.study.tables():
            extra["curves"] = [folder / "probabilities.csv"]
        if self.study.costs:
            self.compare(extra)
        if draw:
            jobs.figures(stores, folder / "figures")
        jobs.report(
            stores, folder / "figures", folder / "report.html", folder / "answer.json", **extra
        )
        page = (folder / "report.html").read_text(encoding="utf-8")
        answer = re.search(r'<section id="answer".*?</section>', page, re.DOTALL).group()
        markup, _, scripts = page.partition("</main>")
        text = re.sub(r'src="data:[^"]*"|<script type="application/json"', "", markup)
        assert scripts.count("<script>") == 3 * ("curves" in extra) + bool(self.study.costs)
        assert not re.search(r"\b(nan|inf)\b|src=|href=\"(?!#|data:)|<script", text, re.IGNORECASE)
        assert page.count("<img") == len(list(folder.glob("*/*.png")))
        return page, html.unescape(answer.replace("<h2>What matters most</h2>", ""))


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.setitem(style.RC, "savefig.dpi", 40)
    monkeypatch.chdir(tmp_path)  # The cache of runs is in results/ of the current folder.
    return Results(tmp_path)
