from fabricmap.store.network.statistics import statistics_of
from support.scenes import names_of, small_scene


def test_statistics_count_degrees_components_and_hubs(store):
    scene = small_scene(store, [("a", "b"), ("b", "c"), ("d", "e")], ["lone"])
    statistics = statistics_of(scene.snapshot)
    assert (statistics.components, statistics.largest) == (3, 3)
    assert (statistics.degree_counts.tolist(), statistics.relation_sizes.tolist()) == ([1, 4, 1], [3])
    assert names_of(scene, statistics.hubs) == ["b", "a", "c", "d", "e", "lone"]
