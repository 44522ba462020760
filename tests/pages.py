"""What the notebooks share with the tests, and do not export."""

from pathlib import Path

from datakde._experiments.running import shared_by

NBS = Path(__file__).parents[1] / "nbs"

plain = shared_by(NBS / "method/refined/15_plain.ipynb")
real_columns = shared_by(NBS / "experiments/13_real_columns.ipynb").real_columns
sample_rules = shared_by(NBS / "experiments/16_sample_rules.ipynb")
particle_runs = shared_by(NBS / "experiments/17_particle_runs.ipynb")
flow_page = shared_by(NBS / "experiments/aquifer/11_flow.ipynb")
more_laws = shared_by(NBS / "theory/11_laws.ipynb")
slider_page = shared_by(NBS / "internals/plots/09_slider.ipynb")
running_page = shared_by(NBS / "experiments/10_running.ipynb")
published_normal_epsilon = shared_by(NBS / "theory/03_unbiased.ipynb").published_normal_epsilon
asymptotic_mise = shared_by(NBS / "theory/01_taylor.ipynb").asymptotic_mise
