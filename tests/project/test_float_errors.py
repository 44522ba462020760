"""No public function depends on the caller's `np.seterr` setting."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest

import datakde
from datakde._float_errors import with_default_float_errors

WRAPPER_CODE = with_default_float_errors(print).__code__


def public_functions():
    """Each public function, method and property getter, by its full name."""
    for module in (datakde, datakde.widgets, datakde.aquifer):
        for name in module.__all__:
            value = getattr(module, name)
            if not inspect.isclass(value):
                yield f"{module.__name__}.{name}", value
                continue
            for member_name, member in inspect.getmembers(value):
                function = member.fget if isinstance(member, property) else member
                is_ours = inspect.isfunction(function) and "datakde" in function.__module__
                if is_ours and (member_name == "__call__" or not member_name.startswith("_")):
                    yield f"{name}.{member_name}", function


def test_every_public_function_and_method_is_wrapped():
    assert [name for name, f in public_functions() if f.__code__ is not WRAPPER_CODE] == []


@pytest.mark.parametrize("method", ["refined", "data-kernel"])
def test_the_strictest_setting_changes_no_result_and_is_restored(method):
    x = np.random.default_rng(0).lognormal(size=300)

    def results():
        density = datakde.fit(x, method=method)
        return [
            density(-1e9),
            density.sf(1e300),
            density.mean(),
            density.kernel.cdf(0),
            repr(density),
        ]

    with np.errstate(all="raise"):
        strict = results()
        assert set(np.geterr().values()) == {"raise"}
    assert strict == results()


def test_the_package_imports_under_the_strictest_setting():
    program = "import numpy; numpy.seterr(all='raise'); import datakde, datakde.aquifer"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_wrapped_function_still_pickles():
    assert pickle.loads(pickle.dumps(datakde.fit)) is datakde.fit
