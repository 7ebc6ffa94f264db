from fabricmap import compute
from fabricmap.compute.jobs.ingest_once import ingest_once


def test_a_file_that_is_stored_already_keeps_its_layouts(store, tmp_path):
    file = tmp_path / "net.sif"
    file.write_text("a pp b\nb pp c\n")
    name, report = ingest_once(store, str(file))
    assert (name, report.edges) == ("net", 2)
    compute.layout(store, "net", "fabric", name="mine")
    file.write_text("b pp c\na pp b\n")
    assert ingest_once(store, str(file)) == ("net", None)
    assert [info.layouts for info in store.networks()] == [("fabric", "mine")]


def test_a_changed_file_gets_a_new_name_once(store, tmp_path):
    file = tmp_path / "net.csv"
    for weight, name in ((1, "net"), (2, "net-2"), (2, "net-2"), (1, "net"), (3, "net-3")):
        file.write_text(f"source,target,weight\na,b,{weight}\n")
        assert ingest_once(store, str(file))[0] == name
    assert store.sql("SELECT weight FROM edges ORDER BY network")["weight"].to_pylist() == [1, 2, 3]


def test_the_same_bytes_are_not_read_again_until_their_network_is_replaced(store, tmp_path):
    file, stages = tmp_path / "net.sif", []
    file.write_text("a pp b\n")
    ingest_once(store, str(file))
    assert ingest_once(store, str(file), lambda stage, done: stages.append(stage)) == ("net", None)
    assert stages == []
    (tmp_path / "other.sif").write_text("x pp y\n")
    compute.ingest(store, tmp_path / "other.sif", name="net", replace=True)
    assert ingest_once(store, str(file))[0] == "net-2"
