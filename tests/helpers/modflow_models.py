"""A small aquifer that MODFLOW 6 solves, with its particle runs and its transport model."""

import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest

from datakde._files.simulators.prt import TRACK_RECORD_DTYPE

flopy = pytest.importorskip("flopy", reason="flopy is not installed")
if shutil.which("mf6") is None:
    pytest.skip("MODFLOW 6 (mf6) is not on the PATH", allow_module_level=True)

ROWS, COLUMNS = 14, 20
TOP, POROSITY, YEAR = 30.0, 0.25, 365.25
RATES = {"farm": 7e-4, "forest": 3e-4}  # metres a day
WELLS = {"Mill": ([2], 4, 9, 150.0), "Old Orchard": ([4], 9, 13, 200.0)}  # layers, row, column
HISTORY = {"year": [1950, 1990, 2030], "farm": [0, 20, 5], "forest": [0, 1, 1]}


def solve(simulation):
    simulation.write_simulation(silent=True)
    solved, output = simulation.run_simulation(silent=True, report=True)
    assert solved, "\n".join(output[-10:])


@dataclass
class Aquifer:
    """Water flows east to a lake, past two wells. Each field changes one thing about it."""

    folder: Path
    layers: int = 6
    vertex: bool = False  # crooked cells, some of which are triangles
    turned: bool = False  # rotated, offset, and with inactive cells
    dry: str = ""  # the top layer is dry, in the "standard" or the "newton" formulation
    top_face: bool = True
    split_recharge: bool = False  # into an array and two lists
    river: bool = False  # that loses water, up the gradient of the wells
    inflow_face: int = None  # the IFLOWFACE of a GHB along the western edge, if there is one
    pumping: tuple = (1.0,)  # the factor on the wells' rates in each stress period
    storage: bool = False
    multi_aquifer: bool = False
    named: bool = True
    wells: dict = None

    def __post_init__(self):
        self.wells = self.wells or WELLS
        x = np.append(0, np.cumsum(70 + 6 * np.abs(np.arange(COLUMNS) - 11)))
        y = 80.0 * np.arange(ROWS, -1, -1)
        self.points = x + 1j * y[:, None]
        if self.vertex:
            shifts = np.random.default_rng(0).uniform(-12, 12, (2, ROWS - 1, COLUMNS - 1))
            self.points[1:-1, 1:-1] += shifts[0] + 1j * shifts[1]
        self.polygons, self.places = [], []
        for row, column in np.ndindex(ROWS, COLUMNS):
            a = row * (COLUMNS + 1) + column
            b, c, d = a + 1, a + COLUMNS + 2, a + COLUMNS + 1
            halved = self.vertex and (3 * row + column) % 7 == 0
            for polygon in [[a, b, c], [a, c, d]] if halved else [[a, b, c, d]]:
                self.polygons.append(polygon)
                self.places.append((row, column))
        self.size = len(self.places)
        self.row, self.column = np.transpose(self.places)
        self.active = ~(self.turned & (self.row < 2) & (self.column < 3))
        self.land = np.where((self.column > 2) & (self.row < 11), "farm", "forest")
        self.top, self.thickness = TOP, TOP / self.layers
        self.gwf = self._flow()
        solve(self.gwf.simulation)

    @property
    def path(self):
        return self.folder / "flow"

    @property
    def land_uses(self):
        cells = np.arange(self.layers * self.size) + 1
        return {"cell": cells, "land_use": np.tile(self.land, self.layers)}

    def cell(self, layer, place):
        return (layer, place) if self.vertex else (layer, *self.places[place])

    def outline(self, place):
        return self.points.ravel()[self.polygons[place]]

    def screens(self):
        for name, (layers, row, column, rate) in self.wells.items():
            for layer in layers:
                yield name, layer, self.places.index((row, column)), rate / len(layers)

    def _array(self, values):
        return values if self.vertex else np.reshape(values, (*np.shape(values)[:-1], ROWS, -1))

    def _grid(self, model):
        options = {
            "nlay": self.layers,
            "top": self.top,
            "botm": self.top - self.thickness * np.arange(1, self.layers + 1),
            "idomain": self._array(np.tile(self.active.astype(int), (self.layers, 1))),
        }
        if self.turned:
            options |= {"xorigin": 512_000.0, "yorigin": 4_300_000.0, "angrot": 25.0}
        kind = "Modflow" + model.model_type[:3].title()
        if not self.vertex:
            widths = np.diff(self.points[0].real)
            options |= {"nrow": ROWS, "ncol": COLUMNS, "delr": widths, "delc": 80.0}
            return getattr(flopy.mf6, kind + "dis")(model, **options)
        vertices = [(n, p.real, p.imag) for n, p in enumerate(self.points.ravel())]
        centres = [self.outline(n).mean() for n in range(self.size)]
        cells = [
            (n, centres[n].real, centres[n].imag, len(p), *p) for n, p in enumerate(self.polygons)
        ]
        options |= {"ncpl": self.size, "vertices": vertices, "cell2d": cells}
        return getattr(flopy.mf6, kind + "disv")(model, **options)

    def _flow(self):
        mf6, periods = flopy.mf6, [(200 * YEAR, 1, 1)] * len(self.pumping)
        simulation = mf6.MFSimulation(sim_ws=self.path, verbosity_level=0)
        mf6.ModflowTdis(simulation, nper=len(periods), perioddata=periods)
        mf6.ModflowIms(
            simulation,
            linear_acceleration="bicgstab",
            outer_maximum=200,
            inner_maximum=300,
            outer_dvclose=1e-7,
            inner_dvclose=1e-9,
        )
        newton = "newton" if self.dry == "newton" else None
        gwf = mf6.ModflowGwf(simulation, modelname="gwf", save_flows=True, newtonoptions=newton)
        self._grid(gwf)
        lake = self.top - 9 if self.dry else self.top
        mf6.ModflowGwfic(gwf, strt=lake + 2)
        mf6.ModflowGwfnpf(
            gwf,
            k=25.0,
            k33=0.25,
            icelltype=int(bool(self.dry)),
            save_saturation=True,
            save_specific_discharge=True,
        )
        if self.storage:
            mf6.ModflowGwfsto(gwf, ss=0.3, steady_state={0: True}, transient={1: True})
        shore = np.flatnonzero(self.column == COLUMNS - 1)
        heads = [(self.cell(int(bool(self.dry)), place), lake) for place in shore]
        mf6.ModflowGwfchd(gwf, stress_period_data=heads)
        if self.river:
            reach = np.flatnonzero(self.column == 6)
            beds = [(self.cell(0, p), self.top + 6, 5.0, self.top - 1, -1) for p in reach]
            mf6.ModflowGwfriv(gwf, auxiliary=["iflowface"], stress_period_data=beds)
        if self.inflow_face is not None:
            edge = np.flatnonzero(self.column == 0)
            rows = [(self.cell(0, p), self.top + 9, 10.0, self.inflow_face) for p in edge]
            mf6.ModflowGwfghb(gwf, auxiliary=["iflowface"], stress_period_data=rows)
        self._recharge(gwf)
        self._wells(gwf)
        saved = [("head", "all"), ("budget", "all")]
        mf6.ModflowGwfoc(
            gwf, budget_filerecord="gwf.cbc", head_filerecord="gwf.hds", saverecord=saved
        )
        return gwf

    def _recharge(self, gwf):
        rates = np.vectorize(RATES.get)(self.land)
        name, face = ("iflowface", -1.0) if self.top_face else ("other", 0.0)
        if self.split_recharge:
            for share, land in (0.5, "farm"), (0.5, "forest"):
                places = np.flatnonzero((self.land == land) & self.active)
                rows = [(self.cell(0, p), share * rates[p], face) for p in places]
                flopy.mf6.ModflowGwfrch(
                    gwf, auxiliary=[name], stress_period_data=rows, filename=f"{land}.rch"
                )
            rates = rates / 2
        flopy.mf6.ModflowGwfrcha(
            gwf, recharge=self._array(rates), auxiliary=[name], aux={0: [face]}, pname="rain"
        )

    def _wells(self, gwf):
        if not self.multi_aquifer:
            periods = {
                period: [
                    (self.cell(layer, place), -rate * factor, name)[: 2 + self.named]
                    for name, layer, place, rate in self.screens()
                ]
                for period, factor in enumerate(self.pumping)
                if not period or factor != self.pumping[period - 1]
            }
            flopy.mf6.ModflowGwfwel(gwf, boundnames=self.named, stress_period_data=periods)
            return
        wells, screens, rates = [], [], []
        for number, (name, (layers, row, column, rate)) in enumerate(self.wells.items()):
            wells.append((number, 0.2, 0.0, self.top, "thiem", len(layers), name)[: 6 + self.named])
            place = self.places.index((row, column))
            for index, layer in enumerate(layers):
                screens.append((number, index, self.cell(layer, place), self.top, 0.0, 1.0, 1.0))
            rates.append((number, "rate", -rate))
        flopy.mf6.ModflowGwfmaw(
            gwf, boundnames=self.named, packagedata=wells, connectiondata=screens, perioddata=rates
        )

    @cached_property
    def heads(self):
        return flopy.utils.HeadFile(self.path / "gwf.hds").get_data().reshape(self.layers, -1)

    def on_land(self, side=2, where=True, depth=0.0):
        """Release points on the top of each cell: layer, place, x + iy and z."""
        steps = (np.arange(side) + 0.5) / side
        for place in np.flatnonzero(self.active & where):
            corners = self.outline(place)
            for u, v in np.broadcast(steps[:, None], steps):
                if len(corners) == 3:  # equal areas, since the triangle widens with the root
                    a, b, c = corners
                    point = a + np.sqrt(u) * (b - a + v * (c - b))
                else:
                    a, b, c, d = corners
                    point = (1 - u) * (a + v * (b - a)) + u * (d + v * (c - d))
                yield 0, place, point, self.top - depth

    def on_faces(self, side=6, flat=True, heights=None):
        """Release points just inside each face of the wells' cells, whatever flows through it."""
        steps = (np.arange(side) + 0.5) / side
        for _, layer, place, _ in self.screens():
            bottom = self.top - self.thickness * (layer + 1)
            top = min(bottom + self.thickness, self.heads[layer, place])
            corners = self.outline(place)
            corners += 1e-6 * (corners.mean() - corners)
            for a, b in zip(corners, np.roll(corners, -1), strict=True):
                for u, v in np.broadcast(steps[:, None], heights or steps):
                    yield layer, place, a + u * (b - a), bottom + v * (top - bottom)
            if flat:
                for _, _, point, _ in self.on_land(side, np.arange(self.size) == place):
                    yield layer, place, point, bottom + 1e-6
                    yield layer, place, point, top - 1e-6

    def track(self, name, points, backward=False, more=(), **options):
        """Run PRT, and give the path of its track file. `more` has the points of later groups."""
        mf6, folder = flopy.mf6, self.folder / name
        simulation = mf6.MFSimulation(sim_ws=folder, verbosity_level=0)
        periods = self.gwf.simulation.tdis.perioddata.array.tolist()
        mf6.ModflowTdis(simulation, nper=len(periods), perioddata=periods)
        prt = mf6.ModflowPrt(simulation, modelname="prt")
        self._grid(prt)
        mf6.ModflowPrtmip(prt, porosity=POROSITY)
        defaults = {"perioddata": {0: ["first"]}, "extend_tracking": True}
        defaults |= {"coordinate_check_method": None, "exit_solve_tolerance": 1e-7}
        for number, group in enumerate([points, *more]):
            rows = [
                (n, self.cell(layer, place), point.real, point.imag, z)
                for n, (layer, place, point, z) in enumerate(group)
            ]
            own = {"filename": f"{number}.prp", "nreleasepts": len(rows), "packagedata": rows}
            mf6.ModflowPrtprp(prt, **own | defaults | options)
        mf6.ModflowPrtoc(prt, track_filerecord="run.trk", track_release=True, track_terminate=True)
        heads, budget = self.path / "gwf.hds", self.path / "gwf.cbc"
        if backward:  # the heads are steady, and flopy would reverse the order of their layers
            flopy.utils.CellBudgetFile(budget).reverse(budget := folder / "back.cbc")
        mf6.ModflowPrtfmi(prt, packagedata=[("gwfhead", str(heads)), ("gwfbudget", str(budget))])
        simulation.register_solution_package(mf6.ModflowEms(simulation), ["prt"])
        solve(simulation)
        return folder / "run.trk"

    def transport(self):
        """The years, and the nitrate that MODFLOW's transport model brings to each well."""
        years, nitrate = self.nitrate_in_cells()
        return years, {name: nitrate[:, k, place] for name, k, place, _ in self.screens()}

    def nitrate_in_cells(self):
        """The years, and the transport model's nitrate by year, layer and place."""
        mf6, edges = flopy.mf6, np.arange(1950, 2081, 2)
        inputs = {
            period: self._array([np.interp(year, HISTORY["year"], HISTORY[u]) for u in self.land])
            for period, year in enumerate(edges[:-1] + 1)
        }
        simulation = mf6.MFSimulation(sim_ws=self.folder / "transport", verbosity_level=0)
        mf6.ModflowTdis(simulation, nper=len(inputs), perioddata=[(2 * YEAR, 4, 1)] * len(inputs))
        mf6.ModflowIms(simulation, linear_acceleration="bicgstab")
        gwt = mf6.ModflowGwt(simulation, modelname="gwt")
        self._grid(gwt)
        mf6.ModflowGwtic(gwt, strt=0.0)
        mf6.ModflowGwtmst(gwt, porosity=POROSITY)
        mf6.ModflowGwtadv(gwt, scheme="central")  # which adds no numerical dispersion
        flows = [("gwfhead", "../flow/gwf.hds"), ("gwfbudget", "../flow/gwf.cbc")]
        mf6.ModflowGwtfmi(gwt, packagedata=flows)
        mf6.ModflowGwtssm(gwt, fileinput=[("rain", "rain.spc")])
        mf6.ModflowUtlspca(gwt, concentration=inputs, filename="rain.spc")
        saved = [("concentration", "last")]
        mf6.ModflowGwtoc(gwt, concentration_filerecord="gwt.ucn", saverecord=saved)
        solve(simulation)
        nitrate = gwt.output.concentration().get_alldata().reshape(len(inputs), self.layers, -1)
        return edges[1:], nitrate


def as_modpath(track, path, backward=False):
    """Write the particles of a binary PRT file in the layout of MODPATH 7."""
    events = np.fromfile(track, TRACK_RECORD_DTYPE)
    starts = {row["irpt"]: row for row in events[events["ireason"] == 0]}
    ends = [row for row in events[events["ireason"] == 3] if row["irpt"] in starts]
    total = len(np.unique(events["irpt"]))
    lines = ["MODPATH_ENDPOINT_FILE 7 2", f"{1 + backward} {total} {len(ends)} {total} 0 0 0 0"]
    lines += ["0 " * 10, "1", "PG1", "END HEADER"]
    for end in ends:
        places = [
            f"{row['icell']} {row['ilay']} 0.5 0.5 0.5 {row['x']} {row['y']} {row['z']} 1 0"
            for row in (starts[end["irpt"]], end)
        ]
        state = f"{end['irpt']} 1 {end['irpt']} {end['istatus']} {end['trelease']} {end['t']:.9E}"
        lines.append(" ".join([state, *places]))
    path.write_text("\n".join(lines) + "\n")
    return path
