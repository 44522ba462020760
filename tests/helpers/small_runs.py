"""Small particle-tracking runs. This module does not import datakde, so any release can use it."""

from pathlib import Path

import numpy as np


def endpoint_text(start_cells, end_cells, days, positions=None):
    """A forward run in the layout of MODPATH 7. `positions` has each start x and y."""
    count = len(days)
    if positions is None:
        positions = np.full((count, 2), 0.5)
    lines = ["MODPATH_ENDPOINT_FILE 7 2", f"1 {count} {count} {count} 0 0 0 0"]
    lines += [f"0 0 0 0 0 {count} 0 0 0 0", "1", "RECHARGE", "END HEADER"]
    particles = zip(start_cells, end_cells, days, positions, strict=True)
    for number, (start, end, time, (x, y)) in enumerate(particles, 1):
        state = f"{number} 1 {number} 5 0 {time:.10E}"
        start_place = f"{start} 1 0.5 0.5 0.5 {x} {y} 0.5 1 0"
        end_place = f"{end} 1 0.5 0.5 0.5 0.5 0.5 0.5 1 0"
        lines.append(f"{state} {start_place} {end_place}")
    return "\n".join(lines) + "\n"


def run_two_well_model(folder):
    """Run MODFLOW 6 on a recharged strip with two wells, and track particles from the land.

    It needs flopy and the program mf6. Returns the flow model's folder and the track file.
    """
    from flopy import mf6

    flow_folder = Path(folder, "flow")
    track_folder = Path(folder, "track")
    grid = {"nlay": 1, "nrow": 4, "ncol": 8, "delr": 100.0, "delc": 100.0, "top": 20.0, "botm": 0.0}

    flow = mf6.MFSimulation(sim_ws=flow_folder, verbosity_level=0)
    mf6.ModflowTdis(flow)
    mf6.ModflowIms(flow, outer_dvclose=1e-8, inner_dvclose=1e-10)
    gwf = mf6.ModflowGwf(flow, modelname="gwf", save_flows=True)
    mf6.ModflowGwfdis(gwf, **grid)
    mf6.ModflowGwfic(gwf, strt=20.0)
    mf6.ModflowGwfnpf(gwf, k=25.0, save_saturation=True, save_specific_discharge=True)
    mf6.ModflowGwfchd(gwf, stress_period_data=[((0, row, 7), 20.0) for row in range(4)])
    mf6.ModflowGwfrcha(gwf, recharge=5e-4, auxiliary=["iflowface"], aux={0: [-1.0]})
    wells = [((0, 0, 2), -45.0, "Mill"), ((0, 3, 4), -60.0, "Orchard")]
    mf6.ModflowGwfwel(gwf, boundnames=True, stress_period_data=wells)
    saved = [("head", "all"), ("budget", "all")]
    mf6.ModflowGwfoc(gwf, budget_filerecord="gwf.cbc", head_filerecord="gwf.hds", saverecord=saved)

    tracking = mf6.MFSimulation(sim_ws=track_folder, verbosity_level=0)
    mf6.ModflowTdis(tracking)
    prt = mf6.ModflowPrt(tracking, modelname="prt")
    mf6.ModflowPrtdis(prt, **grid)
    mf6.ModflowPrtmip(prt, porosity=0.25)
    points = [
        (number, (0, row // 2, column // 2), 25.0 + 50 * column, 375.0 - 50 * row, 20.0)
        for number, (row, column) in enumerate(np.ndindex(8, 14))  # four to a cell
    ]
    mf6.ModflowPrtprp(
        prt,
        nreleasepts=len(points),
        packagedata=points,
        perioddata={0: ["first"]},
        extend_tracking=True,
        coordinate_check_method=None,
    )
    mf6.ModflowPrtoc(prt, track_filerecord="run.trk", track_release=True, track_terminate=True)
    flow_files = [("gwfhead", "../flow/gwf.hds"), ("gwfbudget", "../flow/gwf.cbc")]
    mf6.ModflowPrtfmi(prt, packagedata=flow_files)
    tracking.register_solution_package(mf6.ModflowEms(tracking), ["prt"])

    for simulation in (flow, tracking):
        simulation.write_simulation(silent=True)
        solved, output = simulation.run_simulation(silent=True, report=True)
        assert solved, "\n".join(output[-10:])
    return flow_folder, track_folder / "run.trk"
