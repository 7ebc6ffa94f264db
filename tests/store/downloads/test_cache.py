"""Downloads from a mirror that is slow, breaks off, or sends something else."""

import gzip
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.downloads import cache, catalogue
from fabricmap.store.downloads.cache import cache_folder, fetch
from fabricmap.store.text.species import model_organism
from support.public_files import HGNC, string_path

LINKS, PATH = catalogue.string_file(model_organism("human"), "links"), string_path(9606, "links")
GENES = catalogue.gene_file(model_organism("human"))


def starts(mirror):
    return [asked.start for asked in mirror.asked]


def test_a_file_is_fetched_once_and_then_works_offline(mirror):
    first = fetch(LINKS)
    mirror.misbehave("", "offline", forever=True)
    second = fetch(LINKS)
    assert second.file.path.read_bytes() == mirror.files[PATH]
    assert (first.is_new, second.is_new, len(mirror.asked)) == (True, False, 1)
    assert (second.version, second.via, second.file.address) == ("12.0", mirror.address, f"https://{PATH}")


def test_a_slow_download_reports_its_progress(mirror):
    mirror.misbehave(PATH, "slow")
    reports = []
    fetch(LINKS, progress=lambda *report: reports.append(report))
    shares = [share for _, share in reports]
    assert shares == sorted(shares)
    assert (len(set(shares)) > 2, shares[-1]) == (True, 1)
    assert reports[-1][0].startswith("Fetching STRING's links: ")


def test_a_download_that_breaks_off_goes_on_while_it_gets_further(mirror):
    mirror.misbehave(PATH, *["cut"] * 6)
    assert fetch(LINKS).file.path.read_bytes() == mirror.files[PATH]
    assert len(set(starts(mirror))) == 7
    assert starts(mirror)[1] == len(mirror.files[PATH]) // 2


@pytest.mark.parametrize("faults", [(503, 429), ("offline",), ("cut", "whole"), ("cut", 416), ("cut", "damaged")])
def test_passing_faults_are_overcome(mirror, faults):
    mirror.misbehave(PATH, *faults)
    assert fetch(LINKS).file.path.read_bytes() == mirror.files[PATH]


@pytest.mark.parametrize("has_changed", [False, True])
def test_a_later_run_resumes_but_never_joins_two_versions(mirror, has_changed):
    mirror.misbehave(HGNC, "cut", *[500] * 3)
    with pytest.raises(FabricmapError, match=r"500 .*tried 4 times"):
        fetch(GENES)
    if has_changed:
        mirror.files[HGNC] = mirror.files[HGNC].replace(b"made-up", b"updated")
    fetched = fetch(GENES)
    assert fetched.file.path.read_bytes() == mirror.files[HGNC]
    assert (starts(mirror)[-1] > 0, fetched.version) == (True, "2026-03-03")


def test_the_tries_are_bounded_even_if_each_gets_further(mirror, monkeypatch):
    monkeypatch.setattr(cache, "MAX_TRIES", 5)
    mirror.misbehave(PATH, "cut", forever=True)
    with pytest.raises(FabricmapError, match=r"broke off .*tried 5 times"):
        fetch(LINKS)
    assert len(mirror.asked) == 5


@pytest.mark.parametrize(
    ("fault", "cause", "tries"),
    [
        (404, "answered 404", 1),
        ("page", "a web page", 1),
        ("damaged", "damaged or cut short", 1),
        ("unsized cut", "damaged or cut short", 1),
        ("offline", "download failed", 4),
    ],
)
def test_a_failure_gives_the_address_and_a_way_by_hand_that_works(mirror, fault, cause, tries):
    mirror.misbehave(PATH, fault, forever=True)
    with pytest.raises(FabricmapError, match=cause) as failure:
        fetch(LINKS)
    by_hand = cache_folder() / "by-hand" / "9606.protein.links.v12.0.txt.gz"
    assert f"download https://{PATH} yourself, save it as {by_hand}," in str(failure.value)
    by_hand.write_bytes(mirror.files[PATH][:-20])
    with pytest.raises(FabricmapError, match=r"by-hand.*cut short.*or delete it"):
        fetch(LINKS)
    by_hand.write_bytes(mirror.files[PATH])
    assert (fetch(LINKS).via, fetch(LINKS).is_new, len(mirror.asked)) == ("by hand", False, tries)


@pytest.mark.parametrize("content", [b"", b'{"error": "quota exceeded"}'])
def test_an_answer_that_is_not_the_file_is_not_kept(mirror, content):
    real, mirror.files[HGNC] = mirror.files[HGNC], content
    with pytest.raises(FabricmapError, match="this is not HGNC's genes"):
        fetch(GENES)
    mirror.files[HGNC] = real
    assert fetch(GENES).file.path.read_bytes() == real


def test_a_damaged_copy_is_fetched_again_and_a_failed_refresh_loses_nothing(mirror):
    path = fetch(GENES).file.path
    path.write_bytes(mirror.files[HGNC][:-50])
    assert fetch(GENES).is_new
    mirror.misbehave(HGNC, "page")
    with pytest.raises(FabricmapError, match="web page"):
        fetch(GENES, refresh=True)
    assert (fetch(GENES).is_new, path.read_bytes()) == (False, mirror.files[HGNC])
    mirror.files[HGNC] += b"HGNC:99\tNEW1\n"
    assert fetch(GENES, refresh=True).file.path.read_bytes().endswith(b"NEW1\n")


def test_jobs_that_want_one_file_at_once_share_a_download(mirror):
    """Each call opens the lock's file for itself, as another process would."""
    rows = b"".join(b"a b %d\n" % number for number in random.Random(0).sample(range(10**6), 5000))
    mirror.files[PATH] = gzip.compress(b"protein1 protein2 combined_score\n" + rows)
    mirror.misbehave(PATH, "slow", forever=True)
    with ThreadPoolExecutor(3) as pool:
        files = list(pool.map(lambda _: fetch(LINKS), range(3)))
    assert (sum(cached.is_new for cached in files), len(mirror.asked)) == (1, 1)
    assert files[0].file.path.read_bytes() == mirror.files[PATH]


def test_bad_settings_are_explained(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("FABRICMAP_MIRROR", str(tmp_path))
    with pytest.raises(FabricmapError, match=r"FABRICMAP_MIRROR is not an http"):
        fetch(LINKS)
    (tmp_path / "file").touch()
    monkeypatch.setenv("FABRICMAP_CACHE", str(tmp_path / "file"))
    with pytest.raises(FabricmapError, match=r"cannot keep downloads here.*FABRICMAP_CACHE"):
        fetch(LINKS)
