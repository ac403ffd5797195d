"""Formats that are recognised only to be refused by name, before anything misreads them."""

import re

from exacthdd.errors import InputError
from exacthdd.io.content import Content, zip_archive

_SAVE = "save the table as CSV"
_EXPORT = "export the coordinates as CSV"
_BINARY = (
    (
        rb"\xd0\xcf\x11\xe0",
        "an old Excel file, or an encrypted workbook",
        "save it as .xlsx or CSV",
    ),
    (rb"ply\r?\nformat binary", "a binary PLY file", _EXPORT),
    (rb"(# \.PCD|VERSION ).*\nDATA binary", "a binary PCD point cloud", _EXPORT),
    (rb"LASF[\0-\x1f]", "a LAS point cloud", _EXPORT),
    (rb"glTF[\1\2]\0", "a glTF model", _EXPORT),
    (rb"\0\0\x27\x0a", "a shapefile", "export the points as GeoJSON or CSV"),
    (rb"MATLAB [0-9.]+ MAT-file", "a MATLAB .mat file", "save the matrix with writematrix"),
    (rb"\x89HDF|CDF[\1\2\5]", "an HDF5 or NetCDF file", _SAVE),
    (rb"(RD[XA][23]\n)?X\n\0\0\0", "an R data file", "save the table with write.csv"),
    (rb"\$FL[23]@|<stata_dta>|\0{12}\xc2\xea\x81\x60", "an SPSS, Stata or SAS file", _SAVE),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", "save the table as Parquet or CSV"),
    (rb"SQLite format 3\0", "an SQLite database or a GeoPackage", _SAVE),
    (rb"\x80[\2-\5]", "a pickle, which is never loaded", _SAVE),
    (rb"%PDF-", "a PDF document", _SAVE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _SAVE),
    (rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]", "an archive", "unpack it first"),
)
_TEXT = (
    (r"\Aply\s+format ", "a PLY file", f"{_EXPORT}, or the mesh as OFF or OBJ"),
    (r"^FIELDS .*\nSIZE ", "a PCD point cloud", _EXPORT),
    (r"\Asolid\b.*\s+facet normal", "an STL mesh", "export it as OFF or OBJ"),
    (r"\A# vtk DataFile", "a VTK file", _EXPORT),
    (r"\A\$MeshFormat", "a Gmsh mesh", _EXPORT),
    (r"\A0\s+SECTION\s+2\s", "a DXF drawing", _EXPORT),
    (
        r"\A[0-9]+ *\n.*\n( *[A-Z][a-z]?([ \t]+-?[0-9]*\.[0-9]\S*){3}.*(\n|\Z)){2}",
        "an XYZ molecule",
        "--skip 2 reads the atoms of one frame",
    ),
    (r"^(ATOM  |HETATM)[ 0-9]{5} ", "a PDB structure", _EXPORT),
    (r"^ITEM: TIMESTEP|^_atom_site|V[23]000$", "a LAMMPS, CIF or MOL file", _EXPORT),
    (r"^ *(NODE_COORD|EDGE_WEIGHT)_SECTION", "a TSPLIB instance", _EXPORT),
    (r"(?i:^@relation\s)", "a Weka ARFF file", _SAVE),
    (r"\A\S+([ \t]+[0-9]+:[-+.0-9e]+){2,} *\n", "a LIBSVM file", _SAVE),
    (r"\A%%MatrixMarket", "a Matrix Market file", _SAVE),
    (r"(?i:\Ancols +[0-9]+\s+nrows )", "an ESRI grid", _EXPORT),
    (
        r"^(POINTS|VERTICES)\n[01] |^_application |^amb_space |^(CONV|INEQUALITIES)_SECTION",
        "a polymake, Normaliz or PORTA file",
        "export the vertices as cdd's .ext, or as CSV without a homogenising column",
    ),
    (r"\A<(\?xml|!DOCTYPE|html|table|svg|kml|gpx)\b", "XML or HTML", _EXPORT),
    (
        r"^ *1\.0+e[-+][0-9]+ \*$|^ *Columns [0-9]+ (through|and) ",
        "MATLAB's display of a matrix, scaled or cut into blocks",
        "save the matrix with writematrix",
    ),
)
_HEAD = 2**13


def refuse_binary(content: Content) -> None:
    """Raise if the bytes begin as those of a known format."""
    for pattern, kind, advice in _BINARY:
        if re.match(pattern, content.data[:_HEAD], re.S):
            raise InputError(f"this is {kind}; {advice}")
    if content.data.startswith(b"PK\x03\x04"):
        names = zip_archive(content.data, content.how.limits).namelist()
        if "content.xml" in names or "xl/workbook.bin" in names:
            raise InputError("this is an OpenDocument or .xlsb file; save it as .xlsx or CSV")
        raise InputError(f"this is a zip archive of {len(names)} files; unpack the table first")


def refuse_text(content: Content) -> None:
    """Raise if the first lines are those of a known format."""
    lines = content.lines[content.how.skip :][:200]
    head = "\n".join(line[:200].rstrip() for line in lines).lstrip()[:_HEAD]
    for pattern, kind, advice in _TEXT:
        if re.search(pattern, head, re.M):
            raise InputError(f"this is {kind}; {advice}")
