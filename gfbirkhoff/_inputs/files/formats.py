"""Knows a format by its signature, before any guess at a layout.

A file in a foreign format is often a valid table or list of arcs too, with another meaning. So it
is either read as what it is, or refused by its name.
"""

from __future__ import annotations

import re
from io import BytesIO
from typing import Any

from ... import TooLargeError
from ..._runtime.limits import MAX_FILE_BYTES

MATRIX_MARKET, DIMACS, GRAPHML, GML = "Matrix Market", "DIMACS", "GraphML", "GML"

# The signatures of compressed files, with the module of Python's that unpacks each.
_COMPRESSED = {
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": "bz2",
    rb"\xfd7zXZ\0": "lzma",
}

_AS_CSV = "save it as CSV"
_UNPACK = "unpack it first"


def _by_pandas(function: str) -> str:
    return f"read it with pandas.{function}, and pass the frame, or {_AS_CSV}"


def _by_networkx(function: str) -> str:
    return f"read it with networkx.{function}, and pass the graph, or save it as GraphML"


_BINARY = {
    rb"PK\x03\x04": f"a workbook or a ZIP archive: {_AS_CSV}",
    rb"\xd0\xcf\x11\xe0": f"an Excel workbook: {_AS_CSV}",
    rb"\x93NUMPY": "a binary NumPy file: write it with numpy.savetxt",
    rb"PAR1[\x00-\x08\x15]": f"a Parquet file: {_by_pandas('read_parquet')}",
    rb"ARROW1\0|FEA1\0": f"an Arrow or Feather file: {_by_pandas('read_feather')}",
    rb"\x89HDF": f"an HDF5 file: {_by_pandas('read_hdf')}",
    rb"SQLite format 3\0": f"an SQLite database: {_by_pandas('read_sql')}",
    rb"<stata_dta>|[\x72\x73][\x01\x02]\x01\0": f"a Stata file: {_by_pandas('read_stata')}",
    rb"\$FL[23]@": f"an SPSS file: {_by_pandas('read_spss')}",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": f"a SAS file: {_by_pandas('read_sas')}",
    rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]": "a file of R's data: save it there with write.csv",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file: read it with scipy.io.loadmat, and pass the matrix",
    rb"\x80[\x02-\x05]": "a pickle: load it yourself if you trust it, and pass the object",
    rb"%PDF-": f"a PDF document: copy the table into a spreadsheet, and {_AS_CSV}",
    rb"\x28\xb5\x2f\xfd": f"compressed with Zstandard: {_UNPACK}",
    rb"\x04\x22\x4d\x18": f"compressed with LZ4: {_UNPACK}",
    rb"7z\xbc\xaf\x27\x1c": f"a 7-Zip archive: {_UNPACK}",
    rb"Rar!\x1a\x07": f"a RAR archive: {_UNPACK}",
    rb"(?s:.{257})ustar[\0 ]": f"a tar archive: {_UNPACK}",
    "|".join(each.decode() for each in _COMPRESSED).encode(): f"compressed twice: {_UNPACK}",
}

# Blank lines and comments, and for XML its declaration, may stand before a signature.
_COMMENTS = r"(?:\s*+(?:[#%]|//).*+)*+\s*+"
_PROLOG = r"(?:\s*+(?:<!--(?s:.*?)-->|<[?!](?!--)[^>]*+>))*+\s*+"
_PROBLEMS = "min|max|asn|sp|edges?|col|mat|cut|tw|w?cnf"
_READ = {
    r"\s*+(?:.*+\n){0,20}?[ \t]*+%%?MatrixMarket\b": MATRIX_MARKET,
    rf"(?:\s*+c.*+)*+\s*+p[ \t]+(?:{_PROBLEMS})(?:[ \t]+\d+){{2}}[ \t]*(?:\n|$)": DIMACS,
    _PROLOG + r"<graphml\b": GRAPHML,
    _COMMENTS + r"(?:(?:Creator|Version)\b.*+\s*+)*+graph\s*+\[\s*+(?:[]#]|\w++[\s\[])": GML,
}
_REFUSED = {
    _COMMENTS
    + r"(?:\*network\b.*+\s*+)?\*vertices\s+\d": f"a Pajek network: {_by_networkx('read_pajek')}",
    _PROLOG + r"<gexf\b": f"a GEXF network: {_by_networkx('read_gexf')}",
    _COMMENTS + r"LEDA\.GRAPH": f"a LEDA graph: {_by_networkx('read_leda')}",
    _COMMENTS + r"(?:strict +)?(?:di)?graph\b[^\n{,;]*+\s*+\{(?!')": (
        f"a Graphviz graph: {_by_networkx('nx_pydot.read_dot')}"
    ),
    r">>(?:graph|sparse|digraph)6<<": f"in the graph6 format: {_by_networkx('read_graph6')}",
    r"\s*+dl[\s,]+n\w? *=": "a UCINET DL file: export it from there as CSV",
    _COMMENTS + r"@relation\b": "an ARFF file: read it with scipy.io.arff, and pass a frame of it",
    r"\s*+<!doctype html|"
    + _PROLOG
    + r"<(?:html\b|table(?:>|\s+\w+=))": f"HTML: {_by_pandas('read_html')}",
    r"\s*+<\?xml\b": f"XML, but not GraphML: {_by_pandas('read_xml')}",
}


def content_of(file: Any, name: str) -> Any:
    content = file.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise TooLargeError(f"{name} is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return content


def unpacked(content: bytes, name: str) -> bytes:
    """Return the bytes of a text, unpacked if they were compressed. Refuse a binary format."""
    module = next((each for mark, each in _COMPRESSED.items() if re.match(mark, content)), None)
    if module is not None:
        content = _decompressed(content, name, module)
    for signature, advice in _BINARY.items():
        if re.match(signature, content):
            raise ValueError(f"{name} is {advice}")
    return content


def _decompressed(content: bytes, name: str, module: str) -> bytes:
    import bz2
    import gzip
    import lzma
    import zlib

    library: Any = {"gzip": gzip, "bz2": bz2, "lzma": lzma}[module]
    try:
        with library.open(BytesIO(content)) as file:
            return bytes(content_of(file, f"{name}, once unpacked,"))
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(f"{name} is compressed, but damaged: {error}") from None


def format_of(text: str, name: str) -> str | None:
    """Return the foreign format that we read, or None for a plain text. Refuse any other."""
    for signature, kind in _READ.items():
        if re.match(signature, text, re.IGNORECASE):
            return kind
    for signature, advice in _REFUSED.items():
        if re.match(signature, text, re.IGNORECASE):
            raise ValueError(f"{name} is {advice}")
    return None
