from fabricmap.tiles.styling.statistics import census_of
from support.scenes import names_of, small_scene


def test_a_census_counts_degrees_components_and_hubs(store):
    scene = small_scene(store, [("a", "b"), ("b", "c"), ("d", "e")], ["lone"])
    census = census_of(scene.loaded)
    assert (census.components, census.largest) == (3, 3)
    assert (census.degree_counts.tolist(), census.relation_sizes.tolist()) == ([1, 4, 1], [3])
    assert names_of(scene, census.hubs) == ["b", "a", "c", "d", "e", "lone"]
