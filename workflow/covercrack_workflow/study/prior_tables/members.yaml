# The choices of `covercrack init --structure`. study/priors.py reads and checks this table.
#
# Sizes are in mm. A member with a `bar_spacing` is an endless row of bars. One with a `width` has
# two corner bars. They are reached from two faces, so they corrode first. Two of them cost no more
# than one, because symmetry then halves the section. `top` is the face over the bars.
# A name may have other words before it, as in `edge beam`.
#
# A study quotes each source. Start a source with `assumed` if the value is not published.

- {name: slab, height: 300, bar_spacing: 150, exposed_faces: [top], source: assumed,
   also: [deck, floor, soffit, balcony, pavement, raft, footing, pile cap]}
- {name: beam, height: 600, width: 400, exposed_faces: [top, left, right], source: assumed,
   also: [girder, crossbeam, crosshead, headstock, pier cap, bent cap]}
- {name: column, height: 500, width: 500, exposed_faces: [top, left, right], source: assumed,
   also: [pier, pier stem, pillar]}
- {name: pile, height: 450, width: 450, exposed_faces: [top, left, right], source: assumed,
   also: [piling, pile bent]}
- {name: wall, height: 400, bar_spacing: 200, exposed_faces: [top], source: assumed,
   also: [abutment, wingwall, seawall, caisson, parapet, barrier, culvert, tunnel, tunnel lining]}
