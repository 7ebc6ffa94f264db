"""Recognising an experiment's columns, keeping several contrasts apart, and their hits as lists of nodes."""

import pandas as pd
import pyarrow as pa
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.contrasts import recognise_contrasts, stored_contrasts
from fabricmap.store.network.network import Network
from fabricmap.store.network.node_lookup import NodeLookup
from fabricmap.store.storage.change_report import announcing_to
from support.experiments import results
from support.modules import members, store_modules


def recognised(headings):
    return recognise_contrasts(dict.fromkeys(headings.split(","), pa.float64()))


@pytest.mark.parametrize(
    ("headings", "tool", "columns"),
    [
        ("baseMean,log2FoldChange,lfcSE,stat,pvalue,padj", "DESeq2", "log2FoldChange,pvalue,padj"),
        ("logFC,logCPM,F,PValue,FDR", "edgeR", "logFC,PValue,FDR"),
        ("logFC,CI.L,AveExpr,t,P.Value,adj.P.Val,B", "limma", "logFC,P.Value,adj.P.Val"),
        ("log_fc,p_value,adj_p_val", "limma", "log_fc,p_value,adj_p_val"),
        ("p_val,avg_log2FC,pct.1,pct.2,p_val_adj", "Seurat", "avg_log2FC,p_val,p_val_adj"),
        ("Log2 (Fold Change),P-value,Adjusted p-value", "", "Log2 (Fold Change),P-value,Adjusted p-value"),
        ("log2.FC.,X.log10.pvalue.,abs_log2FC,q.value", "", "log2.FC.,q.value"),
        ("log2FoldChange_shrunk,padj", "DESeq2", "log2FoldChange_shrunk,padj"),
    ],
)
def test_each_programs_columns_are_recognised(headings, tool, columns):
    (contrast,) = recognised(headings)
    assert (contrast.tool, contrast.columns) == (tool, columns.split(","))


def test_other_columns_are_no_experiment():
    assert recognised("degree,pvalue,lfcSE,catalogFC") == []
    assert recognise_contrasts({"logFC": pa.string()}) == []


def test_prefixes_and_suffixes_name_contrasts():
    found = recognised("dex_logFC,logFC.IL6,dex_FDR,FDR.IL6,logFC_res_padj0,FDR_res_padj0,logFC (by FDR),FDR (by FDR)")
    assert [(contrast.name, contrast.adjusted) for contrast in found] == [
        ("dex", "dex_FDR"),
        ("IL6", "FDR.IL6"),
        ("res_padj0", "FDR_res_padj0"),
        ("by FDR", "FDR (by FDR)"),
    ]


@pytest.fixture
def attach(store, tmp_path):
    store_modules(store, "net", annotated=False)

    def attach(name, table):
        table.to_csv(tmp_path / name, index=False)
        return str(compute.attach(store, "net", tmp_path / name))

    return attach


def listed(store, word):
    lookup = NodeLookup.of(Network.open(store, "net"))
    return {lookup.names[node] for node in lookup.require(word).nodes}


def contrasts(store):
    return {contrast.name: contrast.effect for contrast in stored_contrasts(Network.open(store, "net"))}


def test_words_stand_for_the_hits_and_the_measured_genes(store, attach, tmp_path, monkeypatch):
    with pytest.raises(FabricmapError, match="no file 'hits', and net has no experiment"):
        listed(store, "hits")
    table = results("a0", "b1")
    table.loc[table["gene"] == "a00", "padj"] = None
    said = attach("dex.csv", table)
    assert "results of DESeq2, as the contrast dex" in said
    assert "11 of 47 measured nodes" in said
    assert "by='log2FoldChange'" in said
    up = members("a0") - {"a00"}
    assert [listed(store, word) for word in ("hits", "up", "down:dex")] == [up | members("b1"), up, members("b1")]
    assert (
        listed(store, "measured")
        == listed(store, "hits:p=1:effect=0") | {*table["gene"][table["log2FoldChange"] == 0]}
        == members("") - members("c2") - {"a00"}
    )
    for word, cause in [
        ("hits:effect=9", "no node has padj < 0.05"),
        ("up:p=x", "threshold"),
        ("up:il6", "There is: dex"),
    ]:
        with pytest.raises(FabricmapError, match=cause):
            listed(store, word)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hits").write_text("c00\n")
    assert listed(store, "hits") == {"c00"}


def test_a_second_table_keeps_the_first_and_a_new_version_replaces_it(store, attach):
    attach("dex.csv", results("a0"))
    assert "kept as log2FoldChange_dex" in attach("il 6.csv", results("b0"))
    assert contrasts(store) == {"dex": "log2FoldChange_dex", "il_6": "log2FoldChange"}
    assert (listed(store, "hits:dex"), listed(store, "hits:il_6")) == (members("a0"), members("b0"))
    with pytest.raises(FabricmapError, match="several contrasts: dex, il_6"):
        listed(store, "hits")
    assert "replaces the attributes" in attach("il 6.csv", results("b1"))
    assert "replaces its earlier version" in attach("dex.csv", results("a1"))
    assert contrasts(store) == {"il_6": "log2FoldChange_il_6", "dex": "log2FoldChange"}
    assert (listed(store, "hits:dex"), listed(store, "hits:il_6")) == (members("a1"), members("b1"))


def test_results_that_are_kept_are_not_reported_as_deleted(store, attach):
    attach("dex.csv", results("a0"))
    with announcing_to((reports := []).append):
        attach("il6.csv", results("b0"))
        assert reports == []
        attach("il6.csv", results("b1"))
    assert "the earlier node attributes log2FoldChange" in reports[0].deleted[0]


def test_results_whose_effects_are_text_are_refused_and_replace_nothing(store, attach):
    attach("dex.csv", results("a0"))
    with pytest.raises(FabricmapError, match="log2FoldChange should hold effects, but has text such as up"):
        attach("words.csv", results("b0").assign(log2FoldChange="up"))
    assert listed(store, "hits") == members("a0")


def test_tables_that_share_only_some_headings_are_not_mixed(store, attach):
    attach("edger.csv", results("a0").set_axis(["gene", "logFC", "PValue", "FDR"], axis=1))
    attach("limma.csv", results("b0").set_axis(["gene", "logFC", "P.Value", "adj.P.Val"], axis=1))
    assert (listed(store, "hits:edger"), listed(store, "hits:limma")) == (members("a0"), members("b0"))


def test_seurats_markers_give_a_contrast_for_each_cluster(store, attach):
    parts = [results(up).query("padj < 0.05").assign(cluster=number) for number, up in enumerate(["a", "a0"])]
    parts[1]["log2FoldChange"] *= -1
    said = attach(
        "markers.csv", pd.concat(parts).set_axis(["gene", "avg_log2FC", "p_val", "p_val_adj", "cluster"], axis=1)
    )
    assert "2 contrasts (cluster_0, cluster_1)" in said
    assert "only significant genes" in said
    assert "averaged" not in said
    assert (listed(store, "up:cluster_0"), listed(store, "down:cluster_1")) == (members("a"), members("a0"))


def test_a_column_of_classes_does_not_split_a_table(store, attach):
    attach("dex.csv", results("a0").assign(group=lambda table: table["padj"] < 0.05))
    assert contrasts(store) == {"dex": "log2FoldChange"}
