"""Register the release-planning models, each with its checks, its help for the search and its presentation."""

import dgal

from .board.board import Board
from .checks import inputs as checks
from .checks import schemas
from .estimates import DRIVERS, uncertain
from .planning import decisions, greedy, overruns, work_order
from .presentation import analysis_hooks, examples, tables, tracker_plan, views
from .reimport import reconcile
from .revising.advance import advance
from .revising.agree import agree
from .rules.limits import is_limit
from .rules.network.and_service import and_service
from .rules.network.input_driven import input_driven
from .rules.network.or_service import or_service
from .rules.network.output_driven import output_driven
from .rules.network.service_network import service_network
from .rules.release_schedule import release_schedule
from .rules.software_development import software_development

dgal.model(
    "release_schedule",
    schema=schemas.RELEASE_SCHEDULE,
    maximize="npv",
    checks=checks.RELEASE_SCHEDULE,
    defaults=work_order.as_simulated,
    decisions=decisions.open_schedule,
    baseline=decisions.as_is,
    is_limit=is_limit,
    pins=decisions.pins,
    tidy=decisions.tidy_schedule,
    incumbent=decisions.as_agreed,
    heuristic=greedy.suggest_plan,
    groups=greedy.related_features,
    hold=decisions.hold,
    uncertain=uncertain,
    outcome=overruns.outcome,
    questions=analysis_hooks.questions,
    metrics=analysis_hooks.metrics,
    view=views.schedule_view,
    tables=tables.TABLES,
    example=examples.RELEASE_SCHEDULE,
    traits={
        # What `predict` calls a decision and its value. The second word also names the key `on_time_by_release`.
        "plan": ("feature", "release"),
        # For `dgal new`: the texts on a starter workbook's first sheet, and the starter for --teams.
        "instructions": examples.INSTRUCTIONS,
        "example_with_teams": examples.WITH_TEAMS,
        # The numbers that `sensitivity` moves together. A path that an input lacks is skipped.
        "drivers": DRIVERS,
        # The class behind the GUI's Plan tab.
        "board": Board,
        # The functions behind the commands of these names.
        "agree": agree,
        "advance": advance,
        # Fits an imported process to the features that are already done.
        "reconcile": reconcile,
        # The top-level key of the input that holds the confidence to plan at.
        "confidence": "confidence",
        # Gives `dgal export` the plan to write.
        "tracker_plan": tracker_plan.for_tracker,
        # Lets --start read a report: the headers of its table, and a function that puts the rows into the input.
        "plan_table": (tracker_plan.HEADERS, tracker_plan.with_plan),
    },
)(release_schedule)

dgal.model(
    "software_development",
    schema=schemas.SOFTWARE_DEVELOPMENT,
    maximize="npv",
    checks=checks.SOFTWARE_DEVELOPMENT,
    view=views.development_view,
    example={**examples.SOFTWARE_DEVELOPMENT, "plan": {"login": 1, "portal": 1}},
)(software_development)

dgal.model(
    "service_network",
    schema=schemas.SERVICE_NETWORK,
    maximize="npv",
    checks=checks.SERVICE_NETWORK,
    decisions=decisions.open_network,
    is_limit=is_limit,
    tidy=decisions.tidy_network,
    hold=decisions.hold,
    view=views.network_view,
    example={**examples.SERVICE_NETWORK, "period_days": [60, 460], "usable": [[], ["portal"]]},
)(service_network)

dgal.model("and", kind="service", schema=schemas.COMPOSITE, example=examples.AND, traits={"runs": "all"})(and_service)

dgal.model("or", kind="service", schema=schemas.COMPOSITE, example=examples.OR, traits={"runs": "one"})(or_service)

dgal.model(
    "input_driven",
    kind="service",
    schema=schemas.atomic("input -> output -> outputs made per input"),
    checks=[checks.roles],
    example=examples.INPUT_DRIVEN,
    traits={"driven_by": "inputs"},
)(input_driven)

dgal.model(
    "output_driven",
    kind="service",
    schema=schemas.atomic("output -> input -> inputs needed per output"),
    checks=[checks.roles],
    example=examples.OUTPUT_DRIVEN,
    traits={"driven_by": "outputs"},
)(output_driven)
