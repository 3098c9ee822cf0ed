"""Naming the format of a graph file by its marks. A plain table has none."""

import re
from dataclasses import dataclass

from taxi_aim.errors import InputError
from taxi_aim.formats.forms import form_of, xml_root
from taxi_aim.spectral._files.konect import KONECT_MARK
from taxi_aim.spectral._files.reading import split_comments

_HEAD = 100_000
_GML = re.compile(r"^[^\S\n]*+graph\s*+\[", re.MULTILINE | re.IGNORECASE)
_PAJEK = re.compile(r"^[^\S\n]*+\*vertices\s++\d", re.MULTILINE | re.IGNORECASE)
_UCINET = re.compile(r"dl[\s,]++((n[rcm]?|format)\s*+=|(?s:.*?)\bdata *+:)", re.IGNORECASE)
_SUFFIXES = {".graphml": "graphml", ".gexf": "gexf", ".gml": "gml", ".mtx": "mtx", ".paj": "pajek"}

_SAVE = "Save it as GraphML or as an edge list"
_WITH_NETWORKX = "Load it with NetworkX, and save it as GraphML"
_WITH_IGRAPH = "Load it with igraph, and save it as GraphML"
_WITH_GEPHI = "Open it in Gephi, and export it as GEXF"
_BY_COLUMNS = "If each line is one edge, name its ends: --columns 1,3"


@dataclass(frozen=True)
class _Unread:
    """A format that is not read, although it might pass for an edge list.

    Attributes:
        name: Its name in a sentence.
        start: A pattern for its beginning, above or below any comments, in any letter case.
        way_out: What to do with such a file.
        suffixes: The endings that only such files have.
        has_columns: Whether it is a table all the same, once its columns are named.

    """

    name: str
    start: str | None
    way_out: str = _SAVE
    suffixes: tuple[str, ...] = ()
    has_columns: bool = False


_UNREAD = (
    _Unread("GraphSON", r'\{(?s:.{0,2000}?)"(@type|outE|inE|_outV)"'),
    _Unread("JSON", r'[\[\s]*+\{\s*+["}]'),
    _Unread("JSON, or another list in brackets", r"[\[{]|\w++ *+= *+[\[{]"),
    _Unread(
        "DOT (Graphviz)", r"(strict\s++)?(di)?graph\b[^\n{]*+\s*+\{", _WITH_GEPHI, (".dot", ".gv")
    ),
    _Unread("a Mermaid diagram", r"(graph|flowchart) (TD|TB|BT|LR|RL)\b"),
    _Unread(
        "DIMACS",
        r"(c\b.*+\s++)*+p\s++(sp|edges?|col|max|min|asn|mat|tw|td|ds|cep|cnf)\s++\d++\s++\d",
        "Keep only its lines of edges, without the letter that opens them",
    ),
    _Unread(
        "DIMACS without its line of sizes",
        r"(c\b.*+\s++)*+((e \d++ \d.*+\s*+){2,}+|(a \d++ \d.*+\s*+){2,}+)\Z",
        "Name the ends of its edges: --columns 2,3",
        has_columns=True,
    ),
    _Unread("a list of v and e lines (gSpan)", r"(t [ #\d]++\n)?(v \d.*+\n)++e \d++ \d"),
    _Unread(
        "Harwell-Boeing or Rutherford-Boeing",
        r"(.*+\n){1,2}[rcpiq][suhzr][ae]( ++\d++){3,4} *+\n *+\(",
        "Take the matrix in Matrix Market form, or convert it with scipy.io.hb_read and mmwrite",
    ),
    _Unread(
        "graph6, sparse6 or digraph6",
        r">>(graph|sparse|digraph)6<<|[:&][?-~]++\s*+\Z",
        "Convert it to an edge list with nauty's showg, or to GraphML with NetworkX",
        (".g6", ".s6", ".d6", ".graph6", ".sparse6"),
    ),
    _Unread("LEDA", r"LEDA\.GRAPH", _WITH_NETWORKX),
    _Unread("GDF (GUESS)", r"(node|edge)def>", _WITH_GEPHI),
    _Unread("VNA (NetDraw)", r"\*(node|tie) (data|properties)", _WITH_GEPHI),
    _Unread("TLP (Tulip)", r"\(tlp\b", _WITH_GEPHI),
    _Unread("NWB (Network Workbench)", r"\*nodes\b"),
    _Unread("LGF (LEMON)", r"@(nodes|arcs|edges)\s*?\n"),
    _Unread("a Ligra graph", r"(Weighted)?AdjacencyGraph\s"),
    _Unread("TSPLIB", r"(\w++ *+:.*+\n)+?DIMENSION *+:"),
    _Unread("STP (SteinLib)", r"33D32945 "),
    _Unread("YAML", r"(---\s++)?!!python/|(---\s++)?(nodes|edges|graph): *+\n"),
    _Unread("Cypher", r"(create|merge)\s*+\("),
    _Unread("a Python pickle", r"(ccopy_reg|\([dl]p\d++)\n", "Load it, and save it as GraphML"),
    _Unread("RDF", r"@prefix |<\w++:\S++ <\w++:\S++ .*\.\s", _BY_COLUMNS, has_columns=True),
    _Unread("a list of tuples", r"\([^(),\n]++,[^()\n]++\)(,? *+\n|, *+\()", "Remove the brackets"),
    _Unread("a list of arrows", r"\S++[ \t]++(<?--?>|--|=>|→)\s", _BY_COLUMNS, has_columns=True),
    _Unread(
        "SIF (Cytoscape)",
        r"(\S++[ \t]p[pd][ \t][a-z].*+\s*+){2}",
        _BY_COLUMNS,
        (".sif",),
        has_columns=True,
    ),
    _Unread("an adjacency list", r"(\w++ ?:([ \t].*+)?\s++){2}(\w++ ?:.*+\s*+)*+\Z", _SAVE),
    _Unread(
        "an adjacency list",
        r"#.*\n# GMT \w{3} \w{3} ",  # as NetworkX writes it
        _WITH_NETWORKX,
        (".adjlist", ".multiline_adjlist"),
    ),
    _Unread("Octave's text", r"# Created by Octave ", "Save it there with save -v7"),
    _Unread("METIS or Chaco", None, suffixes=(".metis", ".chaco")),
    _Unread("TGF", None, "Keep only the lines below the #", (".tgf",)),
    _Unread("LGL", None, _WITH_IGRAPH, (".lgl",)),
)


def find_format(text: str, suffixes: set[str], *, has_columns: bool) -> str | None:
    """Return the name of a text's format in ``FORMATS``, or None for a plain table.

    Raises:
        InputError: It is a format that is not read.

    """
    head = text.lstrip()[:_HEAD]
    if head.lower().startswith(("<?xml", "<graphml", "<gexf", "<!")) or xml_root(head):
        return _xml_format(head)
    body = split_comments(head)[1]
    marks = {
        "mtx": re.match(r"%%? ?matrixmarket", head, re.IGNORECASE),
        "konect": KONECT_MARK.match(head),
        "dl": _UCINET.match(body),
        "gml": _GML.search(head),
        "pajek": _PAJEK.search(head) or re.match(r"(?i)\*(network|vertices|arcs|edges)\b", body),
    }
    named = [name for name, mark in marks.items() if mark]
    named += [name for suffix, name in _SUFFIXES.items() if suffix in suffixes]
    if named:
        return named[0]
    _check_not_unread(head, body, suffixes | _implied_suffixes(head), has_columns=has_columns)
    return None


def check_not_graph_tool(data: bytes) -> None:
    """Refuse the binary format of graph-tool."""
    if data.startswith("⛾ gt".encode()):
        raise refusal("a file of graph-tool", "Load it there, and save it as GraphML")


def _xml_format(head: str) -> str:
    root = xml_root(head)
    if root == "gexf":
        return root
    if root in (None, "?", "graphml"):
        return "graphml"
    known = {"graph": "XGMML", "gxl": "GXL", "DynamicNetwork": "DyNetML"}.get(root or "")
    form = form_of(head.encode())
    raise refusal(known or (form.name if form else "XML"), _SAVE)


def _check_not_unread(head: str, body: str, suffixes: set[str], *, has_columns: bool) -> None:
    for unread in _UNREAD:
        fits = unread.start and any(
            re.match(unread.start, each, re.IGNORECASE) for each in {body, head}
        )
        if (fits or suffixes & set(unread.suffixes)) and not (has_columns and unread.has_columns):
            raise refusal(unread.name, unread.way_out)
    if not has_columns and (form := form_of(head.encode())):
        raise refusal(form.name, _SAVE)


def _implied_suffixes(head: str) -> set[str]:
    """Return the usual endings of the formats that show only in how their lines fit together."""
    rows = [line.split() for line in head.split("\n") if line.strip()]
    found = {
        ".g6": _is_graph6(rows),
        ".lgl": _is_lgl(rows),
        ".tgf": _is_tgf(rows),
    }
    return {suffix for suffix, fits in found.items() if fits}


def _is_graph6(rows: list[list[str]]) -> bool:
    """Tell whether the first line is a number of nodes, and then six pairs of them a letter."""
    if not rows or len(rows[0]) > 1 or not re.fullmatch("[?-~]{2,}", line := rows[0][0]):
        return False
    size = line[1:4] if line[0] == "~" else line[0]
    n = sum(ord(letter) - 63 << 6 * k for k, letter in enumerate(reversed(size)))
    fits = len(line) == len(size) + (line[0] == "~") + (n * (n - 1) + 11) // 12
    one_column = all(re.fullmatch("[?-~]+", " ".join(row)) for row in rows)
    return fits and one_column and not all(row[0].count("|") == 1 for row in rows)


def _is_lgl(rows: list[list[str]]) -> bool:
    """Tell whether the comments name nodes, and the rows below each name its neighbours."""
    if not rows or rows[0][0] != "#" or any(len(row) > 2 for row in rows):
        return False
    heading, pairs = "", set()
    for row in rows:
        if row[0] == "#":
            heading = row[-1]
        else:
            pairs.add((heading, row[0]))
    shared = {heading for heading, _ in pairs} & {node for _, node in pairs}
    return bool(shared) and 2 * sum(a == b for a, b in pairs) < len(shared)


def _is_tgf(rows: list[list[str]]) -> bool:
    """Tell whether a lone # parts a list of nodes from edges between them."""
    at = rows.index(["#"]) if ["#"] in rows else 0
    nodes = {row[0] for row in rows[:at] if not row[0].startswith("#")}
    edges = rows[at + 1 :]
    return (
        len(nodes) == at > 0
        and bool(edges)
        and all(len(row) > 1 and nodes >= set(row[:2]) for row in edges[:50])
        and not all(len(row) > 1 and row[1] in nodes and row[1] != row[0] for row in rows[:at])
    )


def refusal(name: str, way_out: str) -> InputError:
    """Return the error for a format that is not read."""
    return InputError(
        f"is {name}, a format that is not read. {way_out}. "
        "If it is a plain edge list after all, say so: --graph-format edges."
    )
