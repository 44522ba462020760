"""Small files in each particle tracker's own format."""

import numpy as np
from table_files import in_memory_file

from datakde import read_by


def modpath_7_text(particles, unreleased=0):
    """The text of a MODPATH 7 endpoint file.

    Each particle is a group, a status, a release time, a final time and a final zone.
    """

    def real(value):
        return f"{value:>18}" if isinstance(value, str) else f"{value:18.10E}"

    def position(zone):
        return f"{1:10}{1:5}{real(-0.5) * 6}{zone:>5}{0:5}"

    count = len(particles)
    lines = [
        f"MODPATH_ENDPOINT_FILE{7:10}{2:10}",
        f"{1:5}{count + unreleased:10}{count:10}{count:10} {real(0) * 4}",
        f"{0:8}" * 10,
        *(f"{2:10}", "LANDFILL        ", "OLD TANK        ", "END HEADER"),
    ]
    for i, (group, status, start, end, zone) in enumerate(particles, 1):
        times = real(start) + real(end)
        lines.append(f"{i:10}{group:10}{i:10}{status:5}{times}{position(9)}{position(zone)}")
    return "\n".join(lines) + "\n"


def modpath_6_text(particles, labels=("", "PG1", "two words")):
    """The text of a MODPATH 6 endpoint file, from particles as `modpath_7_text` takes them."""
    count = len(particles)
    lines = ["MODPATH_ENDPOINT_FILE 6 0   ", f" 2 {count} {count} {count} 0.41E+06", "0 " * 6]
    lines += ["1", "PG1", "END HEADER"]
    for i, (group, status, start, end, zone) in enumerate(particles):
        places = "".join(f" 1 1 1 1 0 {each}" + " 0.5E+00" * 6 for each in (9, zone))
        label = labels[i % len(labels)]
        lines.append(f" {i + 1} {group} {status} {start:.15E} {end:.15E}{places} {label}")
    return "\r\n".join(lines) + "\r\n"


def prt_text(events):
    """The text of a PRT track file in CSV format.

    Each event is a package, a release point, a release time, a time, a status, a reason and a zone.
    """
    lines = ["kper,kstp,imdl,iprp,irpt,ilay,icell,izone,istatus,ireason,trelease,t,x,y,z,name"]
    for package, point, start, time, status, reason, zone in events:
        lines.append(f"1,1,1,{package},{point},1,1,{zone},{status},{reason},{start},{time},.1,2,3,")
    return "\n".join(lines) + "\n"


# For MODPATH 6 and 7: three particles that arrive and one that is still moving.
MODPATH_PARTICLES = [(1, 2, 0, 10, 1), (1, 5, 5, 25, 2), (2, 6, 0, 30, 2), (2, 1, 10, 50, 2)]
PRT_EVENTS = [
    (1, 1, 0, 0, 1, 0, 0),
    (1, 1, 4, 4, 1, 0, 0),  # the same point, released again
    (1, 1, 0, 7, 5, 3, 2),
    (1, 1, 0, 9, 5, 4, 2),  # a later event does not move its end
    (1, 1, 4, 6, 1, 1, 0),
    (1, 1, 4, 15, 9, 3, 1),
    (1, 2, 0, 20, 10, 3, 2),
    (2, 1, 1, 14, 1, 1, 0),  # never ends
    (2, 1, 1, 1, 1, 0, 0),
    (2, 2, 0, 3, 7, 3, 0),
    (2, 3, 0, 0, 8, 3, 0),
]
# The `partime` file of dfnWorks' DFNTrans.
DFN_PARTIME = (
    "# of time steps, flux weights, total advective travel time, total advective + diffusion time,"
    " total diffusion time, beta, total length[m] \n"
    "51  2.5E-01  1.0E+00  1.1E+01  1.0E+01  5.4E-06  7.0E+00 \n"
    "33  7.5E-01  2.0E+00  2.2E+01  2.0E+01  1.2E-06  8.0E+00 \n"
)


def modpath_5_text(particles, compact=False, version="5.0"):
    """The text of an endpoint file of MODPATH 3 to 5.

    Each particle is an IPCODE, a release time, a final time and a final zone.
    """
    lines = [f"@ [ MODPATH {version}{'(COMPACT)' if compact else ' '}(TREF=   0.000000E+00 ) ]"]
    x = f" {0.5:12.5E}"
    for code, start, end, zone in particles:
        last = f" {77:6}{x * 3}" if compact else f" {13:4} {11:4} {2:4}{x * 4}"
        first = f" {55:6}" if compact else f" {3:4} {14:4} {1:4}"
        lines.append(f"{zone:3}{last} {end:12.5E}{x * 3}{first}   9     1 {code:6} {start:12.5E}")
    return "\n".join(lines) + "\n"


def modpath_rw_text(particles):
    """The text of a MODPATH-RW endpoint file.

    Each particle is a solute, a status, a mass, a release time, a final time and a zone.
    """
    text = modpath_7_text([MODPATH_PARTICLES[0]] * len(particles)).partition("END HEADER")[0]
    lines = [f"MODPATHRW_ENDPOINT_FILE{1:10}{0:10}", *text.splitlines()[1:], "END HEADER"]
    for i, (solute, status, *reals, zone) in enumerate(particles, 1):
        places = (f"{cell:10}{1:5}{f'{0.5:18.9E}' * 3}{z:5}" for cell, z in ((55, 9), (77, zone)))
        numbers = "".join(f"{value:18.9E}" for value in reals)
        lines.append(f"{i:10}{solute:10}{solute:10}{i:10}{status:5}{numbers}{''.join(places)}")
    return "\n".join(lines) + "\n"


def prt_records(events):
    """The events of `prt_text` as the records of a binary track file."""
    types = ["<i4"] * 10 + ["<f8"] * 5 + ["S40"]
    header, *lines = prt_text(events).splitlines()
    rows = [(*map(float, line.split(",")[:-1]), b"WELL".ljust(40)) for line in lines]
    return np.array(rows, list(zip(header.split(","), types, strict=True)))


MODPATH_5_PARTICLES = [
    (11, 0, 10, 1),
    (232, 5, 25, 2),
    (230, 10, 50, 1),
    (-1, 0, 3, 1),
    (-2, 60, -1e30, 1),
]
MODPATH_RW_PARTICLES = [(1, 2, 1, 100, 110, 1), (1, 5, 2, 100, 125, 12345), (1, 1, 4, 110, 150, 1)]
MODPATH_RW_PARTICLES += [(1, 7, 1, 100, 101, 1)]
# The travel times of dfnWorks' graph transport, in its current and its older layout.
DFN_GRAPH = (
    "# Advective time [s],Matrix Diffusion time [s],Total travel time [s],Pathline length [m],"
    "Beta (s m^-1)\n1.0e+00,1.0e+01,1.1e+01,7.0e+00,5.0e+00\n"
    "2.0e+00,2.0e+01,2.2e+01,8.0e+00,6.0e+00\n"
)
DFN_OLD_GRAPH = (
    "# advective time (s)  advection+diffusion time (s)  diffusion time (s)  total advection "
    "distance covered (m)\n1.0E+00 1.1E+01 1.0E+01 7.0E+00 \n2.0E+00 2.2E+01 2.0E+01 8.0E+00 \n"
)


def modpath_7_with_cells(particles, backward=False):
    """A MODPATH 7 file, from each particle's group, status, time, start cell and end cell."""
    lines = modpath_7_text([(group, status, 0, time, 1) for group, status, time, *_ in particles])
    lines = lines.splitlines()
    lines[1] = f"{1 + backward:5}{lines[1][5:]}"
    for row, (*_, start, end) in enumerate(particles, 7):
        line = lines[row]
        lines[row] = f"{line[:71]}{start:10}{line[81:204]}{end:10}{line[214:]}"
    return "\n".join(lines) + "\n"


# Three particles start in cell 1, of which one is stranded. Cell 50 is the river.
WELL_PARTICLES = [(1, 5, 10, 1, 31), (1, 5, 20, 1, 32), (1, 7, 5, 1, 9), (2, 5, 40, 2, 41)]
WELL_PARTICLES += [(2, 2, 80, 3, 50)]
WELL_RUN = modpath_7_with_cells(WELL_PARTICLES)
START_CELLS = {"cell": [3, 2, 1], "recharge": [10, 4, 6], "land use": ["farm", "forest", "farm"]}
WELL_CELLS = {"cell": [31, 32, 41, 77], "well": ["A", "A", "007", "dry"]}


def read_wells(run=WELL_RUN, cells=START_CELLS, wells=WELL_CELLS, **options):
    """The arrivals at each well, weighted by the recharge of the particles' start cells."""
    join = {"start-cell": cells, "end-cell": wells}
    return read_by(in_memory_file(run), "well", join=join, weights="recharge", **options)
