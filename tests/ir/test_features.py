"""No field of a scenario can be added without a feature, or strategies would ignore it unseen."""

from typing import get_args

import pytest
from pydantic import BaseModel, create_model

from wdmdsl.ir import Link, Policy, Scenario
from wdmdsl.ir.features import FEATURES

#: The fields that every strategy either handles or refuses. Add none: a new one needs a feature.
FROZEN = {
    "Scenario": """
        format version nodes links cut_links transceivers guards converter regenerator quality
        existing traffic policy objectives requires expects solve simulate origin
    """,
    "Node": "name lat lon population timezone transmitters receivers in_service",
    "Link": "source target length_km fibers wavelengths lit fiber_cost",
    "Transceiver": "name rate_gbps reach_km cost modulation",
    "Guard": "first second channels",
    "Converter": "cost nodes",
    "Regenerator": "cost nodes",
    "Quality": "threshold_db estimate physics",
    "Physics": """
        spacing_ghz span_km launch_dbm attenuation_db_per_km dispersion_ps_per_nm_km
        nonlinearity_per_w_km pmd_ps_per_sqrt_km dcf_launch_dbm dcf_attenuation_db_per_km
        dcf_dispersion_ps_per_nm_km residual_ps_per_nm precompensation_ps_per_nm noise_figure_db
        booster_noise_figure_db node_loss_db crosstalk_db filter_ghz receiver_ghz
    """,
    "Existing": "lightpaths routes spares",
    "Running": "route transceiver fibers wavelengths regenerators pinned",
    "Carried": "path rate_gbps",
    "Spare": "node transceiver transmitters receivers converters regenerators",
    "Traffic": "slots gbps",
    "Policy": """
        lightpaths routing flows grooming periodic symmetric symmetric_routes unit_gbps max_hops
        utilization
    """,
    "Objective": "terms sense",
    "Term": "metric weight",
    "Condition": "terms relation limit",
}
#: These say how a scenario is run or shown, and not what a valid plan is.
SETTINGS = ("solve", "simulate", "currency")
PATHS = [path for feature in FEATURES.values() for path in (feature.path, *feature.details)]
HELP = (
    "strategies and bounds would ignore {fields}. Add a row to FEATURES in wdmdsl/ir/features.py "
    "whose `path` leads to the field, such as `policy.max_hops` or `links.0.lit`, and leave this "
    "test as it is. See 'Adding a constraint' in docs/architecture.md."
)


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def fields_at(model, names):
    """The field at the end of a path, as `Model.field`."""
    first, *rest = names
    if first in model.model_fields and not rest:
        yield f"{model.__name__}.{first}"
    elif first in model.model_fields:
        for inner in models_in(model.model_fields[first].annotation):
            yield from fields_at(inner, rest)


def new_fields(model):
    """What lies within a new field belongs to it."""
    for name, field in model.model_fields.items():
        if model.__name__ == "Scenario" and name in SETTINGS:
            continue
        if name not in FROZEN.get(model.__name__, "").split():
            yield f"{model.__name__}.{name}"
        else:
            for inner in models_in(field.annotation):
                yield from new_fields(inner)


def without_a_feature(root, paths):
    names = ([name for name in path.split(".") if not name.isdigit()] for path in paths)
    return sorted(set(new_fields(root)) - {f for each in names for f in fields_at(root, each)})


def test_every_new_field_has_a_feature():
    fields = without_a_feature(Scenario, PATHS)
    assert not fields, HELP.format(fields=", ".join(fields))


def extended(model, **fields):
    return create_model(model.__name__, __base__=model, **{n: (t, None) for n, t in fields.items()})


@pytest.mark.parametrize(
    ("fields", "path", "name"),
    [
        ({"policy": extended(Policy, planted=int)}, "policy.planted", "Policy.planted"),
        ({"links": tuple[extended(Link, planted=int), ...]}, "links.0.planted", "Link.planted"),
        ({"planted": tuple[extended(Link, more=int), ...] | None}, "planted.0", "Scenario.planted"),
    ],
)
def test_a_planted_field_is_found_until_a_path_names_it(fields, path, name):
    root = extended(Scenario, **fields)
    assert name in without_a_feature(root, PATHS)
    assert without_a_feature(root, [*PATHS, path]) == without_a_feature(Scenario, PATHS)
