"""The table of options agrees with the public signatures and with the command's flags."""

import inspect
import io
import pickle

import pytest

import datakde
from datakde._cli.options import make_parser
from datakde._options import OPTIONS, Use, option_names

TRACER_TEST = "t,c,up\n0,0,0\n1,2,1\n2,8,0\n3,5,0\n4,2,0\n5,0.5,0\n6,0.1,0\n"


def keyword_defaults(function):
    """The default of each keyword-only parameter, by its name."""
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


@pytest.mark.parametrize(
    "function, uses, others",
    [
        (datakde.read, Use.READ, set()),
        # For `fit` these are arrays, or describe arrays. `fit_by` gets those from the reader.
        (datakde.fit, Use.FIT, {"weights", "censored", "upper", "positions", "nan_policy"}),
        (datakde.fit_curve, Use.FIT_CURVE, set()),
        (datakde.fit_by, ~Use.FORECAST, {"divide"}),
        (datakde.Densities.forecast, Use.FORECAST, set()),
    ],
    ids=["read", "fit", "fit_curve", "fit_by", "forecast"],
)
def test_the_table_lists_the_keywords_of_each_function(function, uses, others):
    assert keyword_defaults(function).keys() == {*option_names(uses), *others}


def test_the_table_lists_the_flags_of_the_command():
    flags = vars(make_parser().parse_args(["fit", "times.csv"])).keys()
    flags -= {"run", "diagnostics", "earlier_values"}  # the parser's own bookkeeping
    inputs = {"files", "by", "divide", "input"}
    curves = {"output", "points", "range", "spacing", "band"}
    other_outputs = {"table", "plot", "kind", "scale", "label", "json"}
    # The command names the inlet's column with --injection.
    assert flags - inputs - curves - other_outputs == OPTIONS.keys() - {"inlet"}


@pytest.mark.parametrize(
    "function, uses",
    [(datakde.read, Use.READ), (datakde.fit, Use.FIT), (datakde.fit_curve, Use.FIT_CURVE)],
    ids=["read", "fit", "fit_curve"],
)
def test_fit_by_shows_the_defaults_that_are_used(function, uses):
    shown = keyword_defaults(datakde.fit_by)
    used = keyword_defaults(function)
    for name in option_names(uses):
        assert repr(shown[name]) == repr(used[name])


def fit_tracer_test(**options):
    return datakde.fit_by(io.StringIO(TRACER_TEST), None, column="t", concentration="c", **options)


@pytest.mark.parametrize("name", ["method", "bandwidth", "atoms", "n", "xi", "center", "max_iter"])
def test_an_option_of_fit_is_refused_for_a_tracer_test_even_at_its_default(name):
    with pytest.raises(ValueError, match=f"{name}=.* does not apply to a measured curve"):
        fit_tracer_test(**{name: keyword_defaults(datakde.fit)[name]})


def test_options_that_change_nothing_are_accepted_for_a_tracer_test():
    neutral = {"shrink": False, "smooth": 1.0, "background": 0}
    absent = dict.fromkeys(["support", "injection", "start", "weights", "join"])
    assert repr(fit_tracer_test(**neutral, **absent)) == repr(fit_tracer_test())


@pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")
def test_the_inlet_can_be_named_by_either_keyword():
    assert repr(fit_tracer_test(inlet="up")) == repr(fit_tracer_test(injection="up"))


@pytest.mark.parametrize("name", ["injection", "background", "start"])
def test_an_option_of_a_tracer_test_is_refused_for_a_sample_unless_it_is_none(name):
    assert len(datakde.fit_by(io.StringIO("1\n2\n4\n"), None, **{name: None})) == 1
    with pytest.raises(ValueError, match=f"{name}=.* is for the readings"):
        datakde.fit_by(io.StringIO("1\n2\n4\n"), None, **{name: 0})


@pytest.mark.parametrize("name", ["method", "atoms", "nan_policy"])
def test_none_does_not_stand_for_another_default(name):
    with pytest.raises(ValueError, match=name):
        datakde.fit_by(io.StringIO("1\n2\n4\n"), None, **{name: None})


def test_wells_is_another_name_for_densities():
    assert datakde.Wells is datakde.Densities
    assert isinstance(pickle.loads(pickle.dumps(fit_tracer_test())), datakde.Densities)
