"""The app: its parts, and the routes to them."""

import logging
import os
from collections.abc import Iterable
from functools import cache, partial
from math import isfinite
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from pydantic_core import to_json
from starlette.routing import Route

from dispatcher._errors import InputError, UnknownRuleError
from dispatcher._listing.forecasting import require_simulator
from dispatcher._listing.source import OperationsTable
from dispatcher._model.limits import DEFAULT_REFRESH, DEFAULT_TIMEOUT
from dispatcher._rules.catalogue import Catalogue
from dispatcher._rules.registry import RuleLike
from dispatcher._service.board import screens
from dispatcher._service.board.routes import Board
from dispatcher._service.board.watch import Watch
from dispatcher._service.decider import Decider
from dispatcher._service.endpoint import Endpoint, bearer_token
from dispatcher._service.health import State, health_of
from dispatcher._service.lister import Lister
from dispatcher._service.log_writer import LogWriter
from dispatcher._service.metrics import MEDIA_TYPE, Metrics
from dispatcher._service.openapi import TITLE, describe_api
from dispatcher._service.pages import add_docs, add_page
from dispatcher._service.preparing import NOT_SERVED, Preparation
from dispatcher._service.problems import Refusal
from dispatcher._service.request import Request

_logger = logging.getLogger("dispatcher")


def create_app(
    *,
    rules: Iterable[RuleLike] = (),
    only: Iterable[str] | None = None,
    log: str | os.PathLike[str] | None = None,
    token: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    fallback: str | None = None,
    prepare_in_background: bool = False,
    operations: OperationsTable | None = None,
    refresh: float = DEFAULT_REFRESH,
    forecast: bool = False,
) -> FastAPI:
    """The service, ready to run or to mount. Rules are loaded and prepared before this returns.

    ``rules`` are your own, served beside the built-in and installed ones, or beside those that
    ``only`` names. ``log`` is the decision log's file. ``token`` is the bearer token: by default
    ``DISPATCHER_TOKEN`` from the environment, and ``""`` for none. ``timeout`` is the seconds
    allowed for each of three steps: a body's arrival, its wait for its turn, and deciding it.
    ``fallback`` names the served rule that decides when another cannot, unless a request names one.

    ``operations`` adds the board, which reads that table every ``refresh`` seconds. With
    ``forecast`` it also says when each order will be done, which needs the ``sim`` extra.

    With ``prepare_in_background``, this waits for the rules for two seconds at most. A slower rule
    goes on preparing in a thread, and is set aside if it fails after that.

    Raises ``InputError`` for a setting that cannot work, and ``RuleError`` if a rule that you
    asked for fails to load or to prepare.
    """
    if not (isfinite(timeout) and timeout > 0):
        raise InputError(f"the timeout must be above 0 seconds, not {timeout:g}")
    watch = _watch(operations, refresh, forecast)
    secret = bearer_token(token)
    metrics = Metrics()
    writer = None if log is None else LogWriter(Path(log), metrics)
    catalogue = Catalogue(rules, [only] if isinstance(only, str) else only)
    preparation = _prepared(catalogue, fallback, prepare_in_background)
    decider = Decider(catalogue, preparation, writer, metrics, timeout, fallback)
    lister = Lister(decider)

    async def list_rules(_: Request) -> bytes:
        return to_json(catalogue.describe())

    async def health(_: Request) -> bytes:
        of_log = _state(metrics.is_log_failing()) if writer else "off"
        of_table = _state(watch.is_failing()) if watch else "off"
        return to_json(health_of(of_log, of_table, decider.stuck_rules(), preparation))

    async def read_metrics(_: Request) -> bytes:
        return metrics.to_text()

    app = FastAPI(title=TITLE, docs_url=None, redoc_url=None)
    guarded = partial(Endpoint, metrics=metrics, token=secret)
    # Half-typed input is refused all the time, and must not set off an alert.
    for_the_page = partial(guarded, counts_refusals=False)
    endpoints = [
        ("POST", guarded("/v1/decide", decider.one)),
        ("POST", guarded("/v1/decide/batch", decider.batch)),
        ("POST", guarded("/v1/choose-station", decider.station)),
        ("POST", guarded("/v1/lists", lister.posted)),
        ("GET", guarded("/v1/rules", list_rules)),
        ("GET", guarded("/metrics", read_metrics, media_type=MEDIA_TYPE)),
        ("GET", Endpoint("/health", health, metrics)),
        ("POST", for_the_page("/page/decide", decider.trial)),
        ("GET", for_the_page("/page/rules", list_rules)),
    ]
    if watch:
        metrics.follow_table(watch.age)
        board = Board(watch, lister, forecast)
        as_a_page = {"media_type": "text/html; charset=utf-8", "refusal_page": board.refusal}
        screen = partial(for_the_page, extra_headers=screens.headers(), **as_a_page)
        endpoints += [
            ("GET", guarded("/v1/lists", board.lists)),
            ("GET", screen("/board", board.screen)),
            ("GET", screen("/board/{station:path}", board.screen)),
        ]
    # In front, since routes are tried in order.
    app.router.routes[:0] = [Route(each.route, each, methods=[verb]) for verb, each in endpoints]
    add_docs(app)
    add_page(app)
    _refuse_the_rest(app, metrics)
    app.openapi = cache(partial(describe_api, catalogue, bool(secret), bool(watch)))  # type: ignore[method-assign]
    return app


def _watch(
    operations: OperationsTable | Watch | None, refresh: float, forecast: bool
) -> Watch | None:
    """``dispatcher serve`` brings its own, which its workers share."""
    if not isinstance(operations, OperationsTable | Watch | None):
        raise InputError('operations takes a table, such as OperationsTable("open-work.csv")')
    if forecast:
        if operations is None:
            raise InputError(
                "the forecast is for the board. Give --operations, or --sql and --query"
            )
        require_simulator()
    return Watch.of(operations, refresh) if isinstance(operations, OperationsTable) else operations


def _state(is_failing: bool) -> State:
    return "failing" if is_failing else "ok"


def _prepared(catalogue: Catalogue, fallback: str | None, in_background: bool) -> Preparation:
    if fallback is not None:
        try:
            catalogue.asked_for.add(catalogue.get(fallback).name)
        except UnknownRuleError as error:
            raise UnknownRuleError(f"the fallback must be a rule that is served: {error}") from None
    for name, why in catalogue.unavailable.items():
        _logger.warning(NOT_SERVED, name, why)
    preparation = Preparation(catalogue)
    if in_background:
        preparation.run_in_background()
    else:
        preparation.run_now()
    return preparation


def _refuse_the_rest(app: FastAPI, metrics: Metrics) -> None:
    """Give the router's own refusals a problem document and a request id too."""

    async def not_found(_: Request) -> bytes:
        raise Refusal("not_found", "there is no such route; /docs lists them")

    async def wrong_method(_: Request) -> bytes:
        raise Refusal("method_not_allowed", "use a method that the Allow header names")

    async def refuse(_: Any, error: Any) -> Any:
        handler = not_found if error.status_code == 404 else wrong_method
        headers = tuple((error.headers or {}).items())
        return Endpoint("other", handler, metrics, extra_headers=headers)

    app.add_exception_handler(404, refuse)
    app.add_exception_handler(405, refuse)
