"""The flow and the random walk, against results that are known by other routes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator

from datakde._aquifer import tracking
from datakde._aquifer.flow import (
    Aquifer,
    Flow,
    cell_speeds,
    inlet_positions,
    random_conductivity,
    steady_flow,
    turnover_time,
)
from datakde._aquifer.tracking import (
    DEFAULT_STEP,
    BilinearInterpolant,
    Dispersion,
    RandomWalk,
    dispersion_at_corners,
    dispersive_jump,
)

NO_DISPERSION = Dispersion(diffusion=0, longitudinal=0, transverse=0)
seeds = st.integers(0, 2**32)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def random_flow(**options):
    aquifer = Aquifer(**options)
    return steady_flow(aquifer, random_conductivity(aquifer, seed=0))


def rough_flow(rng, shape=(7, 5), sigma=4):
    """Flow through cells of independent conductivity, the hardest case for each face."""
    return steady_flow(Aquifer(), rng.lognormal(0, sigma, shape))


def arrival_times(flow, dispersion, count, rng, step=DEFAULT_STEP):
    return (
        RandomWalk(flow, dispersion, step)
        .track(inlet_positions(flow, count, rng), np.inf, rng)
        .times
    )


def test_each_cell_of_the_papers_aquifer_conserves_mass():
    flow = random_flow()
    net = flow.vx[1:] - flow.vx[:-1] + flow.vy[:, 1:] - flow.vy[:, :-1]
    assert np.all(np.abs(net) < 1e-5 * cell_speeds(flow))
    assert flow.vx.sum(axis=1) == pytest.approx(flow.vx[0].sum(), rel=1e-7)
    assert not flow.vy[:, [0, -1]].any()


@given(seeds, st.integers(2, 9), st.integers(2, 9))
def test_any_field_conserves_mass_and_conducts_within_wieners_bounds(seed, nx, ny):
    conductivity = np.random.default_rng(seed).lognormal(0, 3, (nx, ny))
    flow = steady_flow(Aquifer(), conductivity)
    assert flow.imbalance < 1e-9
    assert stats.hmean(conductivity, axis=None) <= flow.vx.mean() * nx <= conductivity.mean()


def test_a_flow_that_cannot_be_balanced_is_refused(rng):
    with pytest.raises(ValueError, match="lower log_k_variance"):
        rough_flow(rng, (32, 32), sigma=25)


def test_advection_agrees_with_an_ode_solver(rng):
    flow = rough_flow(rng, sigma=1)

    def velocity(_, point):
        i, j = np.minimum(point.astype(int), [6, 4])
        return [
            np.interp(point[0], range(8), flow.vx[:, j]),
            np.interp(point[1], range(6), flow.vy[i]),
        ]

    start, until = inlet_positions(flow, 5, rng), turnover_time(flow) / 2
    tracks = RandomWalk(flow, NO_DISPERSION).track(start, until, rng)
    for first, last, time in zip(start.T, tracks.positions.T, tracks.times, strict=True):
        path = solve_ivp(velocity, (0, time), first, rtol=1e-10, atol=1e-10).y
        assert last == pytest.approx(path[:, -1], abs=1e-5)


@given(seeds)
def test_without_dispersion_a_particle_keeps_its_fraction_of_the_flow_below_it(seed):
    rng = np.random.default_rng(seed)
    flow = rough_flow(rng, sigma=3)
    start = inlet_positions(flow, 30, rng)
    end = RandomWalk(flow, NO_DISPERSION, step=1).track(start, np.inf, rng).positions

    def fraction_below(y, faces):
        return np.interp(y, range(6), np.append(0, faces.cumsum())) / faces.sum()

    expected = fraction_below(start[1], flow.vx[0])
    assert fraction_below(end[1], flow.vx[-1]) == pytest.approx(expected, abs=1e-8)


def test_the_tensor_has_the_dispersivities_along_and_across_the_flow():
    dispersion = Dispersion(diffusion=0.1, longitudinal=2, transverse=0.5)
    xx, xy, yy = dispersion.tensor(np.array(3.0), np.array(-4.0))
    tensor = np.array([[xx, xy], [xy, yy]])
    assert tensor @ [3, -4] == pytest.approx((0.1 + 2 * 5) * np.array([3, -4]))
    assert tensor @ [4, 3] == pytest.approx((0.1 + 0.5 * 5) * np.array([4, 3]))
    assert dispersion.tensor(np.array(0.0), np.array(0.0)).tolist() == [0.1, 0, 0.1]


@given(seeds)
def test_a_jump_has_the_divergence_for_mean_and_the_tensor_for_covariance(seed):
    rng = np.random.default_rng(seed)
    corners = dispersion_at_corners(
        rough_flow(rng, sigma=1), Dispersion(longitudinal=1, transverse=0.1)
    )
    interpolant = RegularGridInterpolator((range(8), range(6)), np.moveaxis(corners, 0, -1))
    cell, offset, dt = rng.integers(0, 5, (2, 1)), rng.uniform(0.1, 0.9, (2, 1)), np.array([0.3])

    def tensor(shift):
        xx, xy, yy = interpolant((cell + offset).T + shift)[0]
        return np.array([[xx, xy], [xy, yy]])

    def step(noise):
        return dispersive_jump(
            BilinearInterpolant(corners), cell, offset, dt, np.reshape(noise, (2, 1))
        )[:, 0]

    divergence = sum((tensor(0.05 * e) - tensor(-0.05 * e)) @ e / 0.1 for e in np.eye(2))
    factor = np.column_stack([step(e) - step([0, 0]) for e in np.eye(2)])
    assert step([0, 0]) == pytest.approx(divergence * dt)
    assert factor @ factor.T == pytest.approx(2 * dt * tensor(0))


@pytest.mark.parametrize("dispersion", [Dispersion(), Dispersion(longitudinal=0.1, diffusion=0.01)])
def test_a_uniform_field_gives_inverse_gaussian_arrivals(dispersion, rng):
    flow = random_flow(cells=24, log_k_variance=0)
    velocity, distance = np.e / 24, 20
    start = np.tile([[24.0 - distance], [12.0]], 3000)
    times = RandomWalk(flow, dispersion).track(start, np.inf, rng).times
    shape = distance**2 / (2 * (dispersion.diffusion + dispersion.longitudinal * velocity))
    distribution = stats.invgauss(distance / velocity / shape, scale=shape)
    assert stats.kstest(times, distribution.cdf).pvalue > 0.001


def test_the_mean_arrival_time_in_a_mild_field_is_pore_volume_over_flow(rng):
    flow = random_flow(cells=32, cell_size=2, porosity=0.25, log_k_variance=1)
    pore_volume, discharge = 0.25 * 64**2, 0.25 * 2 * flow.vx[-1].sum()
    times = arrival_times(flow, Dispersion(), 10_000, rng)
    assert times.mean() == pytest.approx(pore_volume / discharge, abs=3 * stats.sem(times))
    assert stats.sem(times) < 0.01 * times.mean()
    assert turnover_time(flow) == pytest.approx(pore_volume / discharge)


def chance_of_so_uneven_a_cloud(flow, dispersion, rng, count=10_000):
    """Fill the aquifer evenly, feed it at the same concentration, and test the cells' counts."""
    nx, ny = flow.shape
    start = np.hstack([rng.random((2, count)) * [[nx], [ny]], inlet_positions(flow, count, rng)])
    until = turnover_time(flow) * np.append(np.ones(count), rng.random(count))
    tracks = RandomWalk(flow, dispersion).track(start, until, rng)
    held, *_ = np.histogram2d(*tracks.positions[:, ~tracks.arrived], [range(nx + 1), range(ny + 1)])
    upstream, expected = held[:-3], count / held.size  # the outlet thins the cloud beside it
    return stats.chi2.sf(np.sum((upstream - expected) ** 2 / expected), upstream.size)


def test_an_even_cloud_stays_even_at_the_papers_variance(rng):
    assert chance_of_so_uneven_a_cloud(random_flow(cells=16), Dispersion(), rng) > 0.001


def test_an_even_cloud_stays_even_only_with_the_drift(rng, monkeypatch):
    flow = rough_flow(rng, (12, 6), sigma=2)
    dispersion = Dispersion(longitudinal=0.1, transverse=0.05)
    assert chance_of_so_uneven_a_cloud(flow, dispersion, rng) > 0.001

    def jump_without_drift(tensor, cell, offset, dt, noise):
        return dispersive_jump(tensor, cell, offset, dt, noise) - dispersive_jump(
            tensor, cell, offset, dt, 0 * noise
        )

    monkeypatch.setattr(tracking, "dispersive_jump", jump_without_drift)
    assert chance_of_so_uneven_a_cloud(flow, dispersion, rng) < 1e-12


def test_halving_the_step_leaves_the_quartiles_within_sampling_error(rng):
    flow, count, levels = random_flow(cells=24), 4000, np.array([0.25, 0.5, 0.75])
    coarse = arrival_times(flow, Dispersion(), count, rng)
    fine = arrival_times(flow, Dispersion(), count, rng, DEFAULT_STEP / 2)
    reached = np.mean(fine[:, None] <= np.quantile(coarse, levels), axis=0)
    assert np.all(np.abs(reached - levels) < 3 * np.sqrt(2 * levels * (1 - levels) / count))


def test_three_sides_hold_a_diffusing_cloud_in(rng):
    still = Flow(np.zeros((41, 2)), np.zeros((40, 3)), cell_size=1)
    tracks = RandomWalk(still, Dispersion(diffusion=1)).track(np.zeros((2, 1000)), 4, rng)
    x, y = tracks.positions
    assert stats.kstest(x, stats.halfnorm(scale=np.sqrt(8)).cdf).pvalue > 0.001
    assert stats.kstest(y, stats.uniform(0, 2).cdf).pvalue > 0.001
