"""Reading a file's content without a store, and giving the result as plain values."""

from dataclasses import dataclass

from fabricmap.store.builder.graph_builder import BuiltNetwork, build_network
from fabricmap.store.readers.base import ReadOptions
from fabricmap.store.readers.detect import is_network, read_source, read_value
from fabricmap.store.readers.streams.source import open_source
from fabricmap.store.reports import IngestReport


@dataclass
class Read:
    built: BuiltNetwork
    report: IngestReport

    @property
    def names(self):
        return self.built.graph.names.to_pylist()

    @property
    def labels(self):
        return dict(zip(self.names, self.built.graph.labels.to_pylist(), strict=True))

    @property
    def edges(self):
        """(source, target, relation, directed, weight) in stored order."""
        graph, names = self.built.graph, self.names
        columns = graph.source, graph.target, graph.relation, graph.directed.tolist(), graph.weight.tolist()
        return [
            (names[source], names[target], graph.relations[relation], directed, None if weight != weight else weight)
            for source, target, relation, directed, weight in zip(*columns, strict=True)
        ]

    @property
    def pairs(self):
        return [edge[:2] for edge in self.edges]

    @property
    def weights(self):
        return [edge[4] for edge in self.edges]

    @property
    def attributes(self):
        return {name: column.to_pylist() for name, column in self.built.details.edge_attributes.items()}

    @property
    def aliases(self):
        return {(self.names[row["node"]], row["alias"]) for row in self.built.details.aliases.to_pylist()}

    @property
    def notes(self):
        return " ".join(self.report.guesses + self.report.warnings)


def read_file(location, encoding=None, member=None, **options):
    report, options = IngestReport(), ReadOptions(**options)
    with open_source(location, encoding, member=member, prefer=is_network) as source:
        return Read(build_network(read_source(source, options, report), options, report), report)


def read_content(folder, content, name="network.txt", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_file(path, **options)


def read_frame(frame, **options):
    report, options = IngestReport(), ReadOptions(**options)
    return Read(build_network(read_value(frame, options, report), options, report), report)


def workbook(sheets):
    """An .xlsx file's bytes, from lists of rows by sheet name."""
    import io

    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
