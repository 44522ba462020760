"""Tables as text, NumPy, Excel and HDF5 files, held in memory."""

import gzip
import io

import h5py
import numpy as np
import openpyxl


def hdf5_bytes(datasets):
    """The content of an HDF5 file that holds these datasets, given by name."""
    file = io.BytesIO()
    with h5py.File(file, "w") as saved:
        saved.update(datasets)
    return file.getvalue()


def in_memory_file(data):
    """An open binary file that holds this text or these bytes."""
    return io.BytesIO(data.encode() if isinstance(data, str) else data)


CLEAN_TABLE = "id,time,flux\n1,1234.5,0.5\n2,2.25,1.5\n3,30.125,2\n4,4000.75,1\n5,0.5,1\n"
TABLE_BODY = CLEAN_TABLE.partition("\n")[2]
EUROPEAN_TABLE = CLEAN_TABLE.replace(",", ";").replace(".", ",")
# The clean table in the forms in which people save it.
TABLE_VARIANTS = {
    "clean": CLEAN_TABLE,
    **{name: CLEAN_TABLE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")},
    "code page": ("Essai à 20 °C\n\n" + CLEAN_TABLE).encode("cp1252"),
    "gzip": gzip.compress(CLEAN_TABLE.encode("utf-16"), mtime=0),
    "crlf": CLEAN_TABLE.replace("\n", "\r\n"),
    "cr": CLEAN_TABLE.replace("\n", "\r"),
    "doubled cr": CLEAN_TABLE.replace("\n", "\r\r\n"),
    "no last line end": CLEAN_TABLE.rstrip(),
    "ctrl-z": CLEAN_TABLE + "\x1a",
    "tabs": CLEAN_TABLE.replace(",", "\t"),
    "aligned with tabs": CLEAN_TABLE.replace(",", "\t").replace("25\t", "25\t\t"),
    "commas and tabs": CLEAN_TABLE.replace(",", ",\t"),
    "bars": CLEAN_TABLE.replace(",", " | "),
    "spaces": "  " + CLEAN_TABLE.replace(",", "   ").replace("\n", " \n  "),
    "stray spaces": CLEAN_TABLE.replace(",", " , "),
    "semicolons": CLEAN_TABLE.replace(",", ";"),
    "decimal commas": EUROPEAN_TABLE,
    "decimal commas, tabs": EUROPEAN_TABLE.replace(";", "\t"),
    "decimal commas, spaces": EUROPEAN_TABLE.replace(";", " "),
    "decimal commas, quoted": '"' + EUROPEAN_TABLE.replace(";", '","').replace("\n", '"\n"')[:-1],
    "thousands commas": CLEAN_TABLE.replace("1234.5", '"1,234.5"'),
    "thousands points": EUROPEAN_TABLE.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN_TABLE.replace("1234", "1\xa0234"),
    "fortran": CLEAN_TABLE.replace("1234.5", "1.2345D+03").replace("30.125", "0.30125+002"),
    "capitals": CLEAN_TABLE.upper(),
    "title": "Run 12 of 30\n\n" + CLEAN_TABLE,
    "padded title": "Tracer test,,\n,,\n" + CLEAN_TABLE,
    "settings above": "particles,5\nseed,3\n" + CLEAN_TABLE,
    "group names above": "Well,Result,\n" + CLEAN_TABLE,
    "units": "id,time,flux\n,(d),m3/d\n" + TABLE_BODY,
    "rule": "id time flux\n-- ---- ----\n" + TABLE_BODY.replace(",", " "),
    "comments": "# made today\n" + CLEAN_TABLE.replace("\n3,", "  # checked\n% more\n3,") + "# end",
    "header as a comment": "# run 3\n# id, time, flux\n" + TABLE_BODY,
    "blank rows": "\n\n" + CLEAN_TABLE.replace("\n3,", "\n\n  \n,,\n3,") + ",,\n\n",
    "separator hint": "sep=;\n" + EUROPEAN_TABLE,
    "trailing separator": CLEAN_TABLE.replace("\n", ",\n"),
    "trailing separator below the header": "id,time,flux\n" + TABLE_BODY.replace("\n", ",\n"),
    "joined files": CLEAN_TABLE.replace("\n3,", "\n\ufeffid,time,flux\n3,"),
    "cell of two lines": CLEAN_TABLE.replace("\n3,", '\n"3,\n3.5",'),
    "code fence": "```csv\n" + CLEAN_TABLE + "```\n",
    "from R": '"time" "flux"\n"1" 1234.5 .5\n"2" 2.25 1.5\n"3" 30.125 2\n"4" 4000.75 1\n"5" .5 1\n',
}


def npy_bytes(array):
    """The content of a .npy file that holds this array."""
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def xlsx_bytes(**sheets):
    """The content of an Excel workbook, from the rows of each named sheet."""
    workbook, file = openpyxl.Workbook(), io.BytesIO()  # its first sheet stays empty
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(file)
    return file.getvalue()


def censoring_intervals(arrivals):
    """The lower and the upper end of each value that was read."""
    return list(zip(arrivals.times.tolist(), arrivals.upper.tolist(), strict=True))
