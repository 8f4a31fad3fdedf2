"""The queries for Odoo and ERPNext, on made-up orders in tables of the same shape as theirs.

Each order is named for its case. Times of day are on 19 October 2026, and now is 10:00 in Berlin.
"""

from collections import defaultdict
from contextlib import contextmanager
from itertools import count

import pytest
from sqlalchemy import text

from dispatcher import OperationsTable, dispatch_lists
from tests.dispatcher.snapshots import EXAMPLES

NO_MATERIAL = "waiting for material"


def at(time):
    return time and f"2026-10-19 {time}"


@contextmanager
def filled(server, tables, rows, quote='"', options=""):
    named = {table: f"{quote}{table}{quote}" for table in tables}
    try:
        with server.engine().begin() as connection:
            for table, columns in tables.items():
                connection.exec_driver_sql(f"CREATE TABLE {named[table]} ({columns}) {options}")
            for table, row in rows:
                values = ", ".join(f":{column}" for column in row)
                insert = f"INSERT INTO {named[table]} ({', '.join(row)}) VALUES ({values})"
                connection.execute(text(insert), row)
        yield
    finally:
        server.run(f"DROP TABLE IF EXISTS {', '.join(named.values())}")


def listed(url, file):
    """Each job's station, status or hold, time and next station, and also its whole entry."""
    query = (EXAMPLES / "erp" / file).read_text(encoding="utf-8")
    table = OperationsTable(sql=url, query=query, now=at("10:00"), time_zone="Europe/Berlin")
    lists = dispatch_lists(table.read())
    assert lists.faulty == []
    assert [each.message for each in lists.warnings if each.code != "two_stations"] == []
    places, entries = {}, {}
    for station in lists.lists:
        for entry in station.entries:
            if entry.status != "coming":
                status = {"next": "waiting", "on_hold": entry.note}.get(entry.status, entry.status)
                job = f"{entry.job_id} again" if entry.job_id in places else entry.job_id
                places[job] = (station.station, status, entry.time, entry.next_station)
                entries[job] = entry
    return places, entries


ODOO = {
    "mrp_production": "id int PRIMARY KEY, name varchar, state varchar, reservation_state varchar,"
    "priority varchar, product_id int, create_date timestamp, date_deadline timestamp",
    "mrp_workorder": "id int PRIMARY KEY, production_id int, workcenter_id int, state varchar,"
    "duration_expected numeric, date_start timestamp, date_finished timestamp,"
    "write_date timestamp",
    "mrp_workorder_dependencies_rel": "workorder_id int, blocked_by_id int",
    "mrp_workcenter_productivity": "id serial, workorder_id int, date_start timestamp,"
    "date_end timestamp",
    "mrp_workcenter": "id int PRIMARY KEY, name varchar",
    "product_product": "id int PRIMARY KEY, product_tmpl_id int, default_code varchar",
    "product_template": "id int PRIMARY KEY, name jsonb",
}


class Odoo:
    """Its times are in UTC, where now is 08:00."""

    def __init__(self, has_sequence):
        self.has_sequence, self.ids = has_sequence, count(1)
        self.centers = defaultdict(lambda: next(self.ids))
        self.rows = [
            ("product_template", {"id": 1, "name": '{"de_DE": "Welle", "en_US": "Shaft"}'}),
            ("product_product", {"id": 1, "product_tmpl_id": 1}),
            ("product_product", {"id": 2, "product_tmpl_id": 1, "default_code": "SH-2"}),
        ]

    def order(self, name, state="confirmed", material="assigned", **more):
        self.order_id = next(self.ids)
        row = {"id": self.order_id, "name": name, "state": state, "reservation_state": material}
        row |= {"priority": "0", "product_id": 1, "create_date": at("05:00:00.123456")}
        self.rows.append(("mrp_production", row | more))

    def work(self, center, state="ready", timers=(), after=(), sequence=100, **more):
        if center not in self.centers:
            self.rows.append(("mrp_workcenter", {"id": self.centers[center], "name": center}))
        own = next(self.ids)
        row = {"id": own, "production_id": self.order_id, "workcenter_id": self.centers[center]}
        row |= {"state": state, "duration_expected": 60, "write_date": at("07:55")}
        # Every row has dates in the past, which are only a plan unless it is done.
        row |= {"date_start": at("06:00"), "date_finished": at("07:00")}
        self.rows.append(("mrp_workorder", row | more | self._sequence(sequence)))
        for start, end in timers:
            timer = {"workorder_id": own, "date_start": at(start), "date_end": at(end)}
            self.rows.append(("mrp_workcenter_productivity", timer))
        for earlier in after:
            self.link(earlier, own)
        return own

    def link(self, earlier, later):
        row = {"workorder_id": later, "blocked_by_id": earlier}
        self.rows.append(("mrp_workorder_dependencies_rel", row))

    def _sequence(self, sequence):
        return {"sequence": sequence} if self.has_sequence else {}


@pytest.mark.parametrize(
    ("has_sequence", "not_its_turn", "lacks_material"),
    [(False, "pending", "waiting"), (True, "pending", "waiting"), (True, "blocked", "ready")],
    ids=["17", "18", "newer"],
)
def test_odoo(postgres, has_sequence, not_its_turn, lacks_material):
    odoo = Odoo(has_sequence)
    order, work = odoo.order, odoo.work
    order("planned")
    work("Mill", not_its_turn, after=[work("Saw")])
    order("urgent", priority="1", date_deadline=at("12:00"), product_id=2)
    work("Saw")
    for material in ("confirmed", "waiting", None):
        order(f"material {material}", material=material)
        work("Saw", lacks_material)
    order("runs without material", "progress", "confirmed")
    work("Press", "progress", [("07:50", None)])
    order("resumed by two", "progress")
    timers = [("06:00", "06:10"), ("06:05", "06:15"), ("07:40", None), ("07:45", "07:50")]
    work("Lathe", "progress", timers)
    order("paused", "progress")
    work("Lathe", "progress", [("07:00", "07:25")], after=[work("Saw", "done")])
    order("overrun", "progress")
    work("Lathe", "progress", [("05:00", "07:00")])
    order("done early", "progress")
    work("Mill", after=[work("Saw", "done", date_start=at("11:00"), date_finished=at("12:00"))])
    order("out of turn", "progress")
    second = work("Drill", "progress", [("07:30", None)], after=[work("Saw")])
    work("Mill", "done", after=[second])
    order("links against ids")
    last, skipped, first = work("Paint", not_its_turn), work("Mill", "cancel"), work("Saw")
    odoo.link(first, skipped)
    odoo.link(skipped, last)
    order("side by side")
    work("Saw", sequence=2), work("Mill", sequence=1), work("Paint", sequence=2)
    order("circle")
    first = work("Saw")
    odoo.link(work("Mill", after=[first]), first)
    order("new states", "new")
    work("Saw", "new")
    twins = []
    for center in ("Saw", "Mill"):
        order("twin")
        work(center)
        twins.append(f"twin #{odoo.order_id}")
    for state in ("draft", "cancel", "done"):
        order(state, state)
        work("Saw")
    order("to close", "to_close")
    work("Saw", "done")

    tables = ODOO | {"mrp_workorder": ODOO["mrp_workorder"] + ", sequence int" * has_sequence}
    with filled(postgres, tables, odoo.rows):
        # The zone of the session must not matter.
        places, entries = listed(f"{postgres.url}?options=-ctimezone%3DAsia/Tokyo", "odoo.sql")
    first, second = ("Mill", "Saw") if has_sequence else ("Saw", "Mill")
    assert places == {
        "planned": ("Saw", "waiting", 60, "Mill"),
        "urgent": ("Saw", "waiting", 60, None),
        "material confirmed": ("Saw", NO_MATERIAL, 60, None),
        "material waiting": ("Saw", NO_MATERIAL, 60, None),
        "material None": ("Saw", NO_MATERIAL, 60, None),
        "runs without material": ("Press", "running", 50, None),
        "resumed by two": ("Lathe", "running", 25, None),
        "paused": ("Lathe", "waiting", 35, None),
        "overrun": ("Lathe", "waiting", 0, None),
        "done early": ("Mill", "waiting", 60, None),
        "out of turn": ("Drill", "running", 30, "Saw"),
        "links against ids": ("Saw", "waiting", 60, "Paint"),
        "side by side": (first, "waiting", 60, second),
        "circle": ("Saw", "waiting", 60, "Mill"),
        "new states": ("Saw", "waiting", 60, None),
        twins[0]: ("Saw", "waiting", 60, None),
        twins[1]: ("Mill", "waiting", 60, None),
    }
    urgent = entries["urgent"]
    assert (urgent.status, urgent.priority, urgent.due_in) == ("next", 1, 240)
    assert (urgent.product, entries["planned"].product) == ("SH-2", "Shaft")


def doctype(texts="", floats="", ints="", more=""):
    columns = ["name varchar(140) PRIMARY KEY", "creation datetime(6)", "modified datetime(6)"]
    columns += [f"{name} varchar(140)" for name in texts.split()]
    columns += [f"{name} decimal(21,9) NOT NULL DEFAULT 0" for name in floats.split()]
    columns += [f"{name} int NOT NULL DEFAULT 0" for name in f"docstatus idx {ints}".split()]
    return ", ".join(filter(None, [*columns, more]))


ERPNEXT = {
    "tabWork Order": doctype(
        "status production_item transfer_material_against",
        "qty",
        "skip_transfer",
        "expected_delivery_date date",
    ),
    "tabWork Order Operation": doctype(
        "parent operation workstation workstation_type",
        "time_in_mins completed_qty process_loss_qty",
        "sequence_id",
    ),
    "tabWork Order Item": doctype(
        "parent", "required_qty transferred_qty", "include_item_in_manufacturing"
    ),
    "tabJob Card": doctype(
        "work_order status operation operation_id workstation workstation_type",
        "for_quantity total_completed_qty time_required",
        "sequence_id is_corrective_job_card",
    ),
    "tabJob Card Time Log": doctype(
        "parent parentfield", "time_in_mins", more="from_time datetime(6), to_time datetime(6)"
    ),
    "tabJob Card Item": doctype("parent", "required_qty transferred_qty"),
    "tabJob Card Operation": doctype("parent status"),
    "tabWorkstation": doctype("workstation_type"),
}


class ERPNext:
    """Each order is for 10 pieces, and each operation takes 60 minutes for those."""

    def __init__(self):
        self.rows, self.ids = [], count(1000)

    def add(self, doctype, **row):
        row = {"name": f"N{next(self.ids)}", "creation": at("05:00:00.123456")} | row
        self.rows.append((f"tab{doctype}", {"modified": at("09:55")} | row))
        return row["name"]

    def order(self, name, against="Job Card", transferred=0, **more):
        row = {"docstatus": 1, "status": "In Process", "qty": 10, "production_item": "Shaft"}
        self.job = self.add(
            "Work Order", name=name, transfer_material_against=against, **row | more
        )
        self.idx = 0
        item = {"parent": name, "required_qty": 20}
        self.add("Work Order Item", **item)  # which is never transferred
        item |= {"transferred_qty": transferred, "include_item_in_manufacturing": 1}
        self.add("Work Order Item", **item)

    def operation(self, station, **more):
        self.idx += 1
        row = {"operation": f"Op{self.idx}", "workstation": station, "sequence_id": self.idx}
        own = {"parent": self.job, "idx": self.idx, "time_in_mins": 60}
        self.of_card = row | {"operation_id": self.add("Work Order Operation", **row | own | more)}

    def card(self, status="Open", logs=(), transferred=None, **more):
        row = self.of_card | {"work_order": self.job, "status": status, "for_quantity": 10}
        row["docstatus"] = {"Completed": 1, "To Manufacture": 1, "Cancelled": 2}.get(status, 0)
        name = self.add("Job Card", **row | more)
        for start, end in logs:
            times = {"from_time": at(start), "to_time": at(end)}
            self.add("Job Card Time Log", parent=name, parentfield="time_logs", **times)
        if transferred is not None:
            self.add("Job Card Item", parent=name, required_qty=20, transferred_qty=transferred)
        return name

    def step(self, station, *card, **more):
        self.operation(station)
        return self.card(*card, **more)

    def done(self, station, status="Completed", **more):
        self.operation(station, **{"completed_qty": 10} | more)
        return self.card(status, [("07:00", "08:00")])


@pytest.mark.parametrize("is_newer", [False, True], ids=["15", "newer"])
def test_erpnext(mariadb, is_newer):
    erp, begun = ERPNext(), "Work In Progress"
    order, operation, card, step, done = erp.order, erp.operation, erp.card, erp.step, erp.done
    order("due today", expected_delivery_date="2026-10-19")
    step("Saw", "Material Transferred", transferred=20), step("Mill", transferred=0)
    order("open without material")
    done("Saw"), step("Mill", transferred=0)
    order("partly transferred")
    step("Saw", "Partially Transferred" if is_newer else "Open", transferred=5)
    order("skips transfer", "Work Order", skip_transfer=1)
    step("Saw")
    for transferred in (0, 10, 20):
        order(f"order has {transferred}", "Work Order", transferred)
        step("Saw")
    order("enough for a batch", "Work Order", 10)
    step("Saw", for_quantity=5), card(for_quantity=5)
    order("semi-finished", "Work Order")
    step("Saw", transferred=20)
    order("resumed by two")
    step("Lathe", begun, [("08:00", "08:15")] * 2 + [("09:40", None)] * 2, transferred=0)
    order("no timer")
    name = step("Lathe", begun, [("08:00", "08:25")])
    erp.add("Job Card Time Log", parent=name, parentfield="employee", from_time=at("09:00"))
    order("minutes only")
    log = {"parentfield": "time_logs", "from_time": at("09:00"), "time_in_mins": 20}
    erp.add("Job Card Time Log", parent=step("Lathe", begun), **log)
    order("paused")
    flag = {"is_paused": 1} if is_newer else {}
    paused = step("Lathe", "On Hold", [("08:00", "08:25")], **flag)
    order("not submitted")
    unsubmitted = step("Saw", begun, [("08:00", "09:00")], total_completed_qty=10)
    order("sub-operation left")
    name = step("Saw", begun, [("08:00", "08:30")], total_completed_qty=10)
    erp.add("Job Card Operation", parent=name, status="Pending")
    order("to manufacture")
    unbooked = done("Saw", "To Manufacture")
    step("Mill")
    order("side by side")
    step("Saw"), done("Mill", sequence_id=1), operation("Paint", sequence_id=1), card()
    order("split")
    operation("Saw", completed_qty=2)
    card(for_quantity=3, workstation="Mill")
    card(begun, [("09:50", None)], for_quantity=5, workstation="Drill")
    card("Completed", [("07:00", "07:12")], for_quantity=2)
    order("overlapping")
    step("Press", begun, [("09:30", None)]), step("Oven", begun, [("09:50", None)])
    order("card cancelled")
    step("Saw", "Cancelled", [("09:00", None)]), step("Mill")
    order("rest has no card")
    operation("Saw", completed_qty=6), card("Completed", [("07:00", "07:40")])
    order("scrap")
    done("Saw", completed_qty=8, process_loss_qty=2), step("Mill", for_quantity=8)
    order("rework")
    done("Saw"), card(is_corrective_job_card=1, time_required=15, transferred=0), step("Mill")
    for name in ("Grinder 1", "Grinder 2"):
        erp.add("Workstation", name=name, workstation_type="Grinder")
    for kind in ("Grinder", "Hone"):
        order(f"any {kind}")
        operation(None, workstation_type=kind), card(), step("Paint")
    order("stopped", status="Stopped")
    step("Saw")
    order("new states", status="New")
    step("Saw", "New")
    for status, docstatus in {"Draft": 0, "Completed": 1, "Closed": 1, "Cancelled": 2}.items():
        order(status, status=status, docstatus=docstatus)
        step("Saw")

    column = ", is_paused tinyint NOT NULL DEFAULT 0" * is_newer
    tables = ERPNEXT | {"tabJob Card": ERPNEXT["tabJob Card"] + column}
    with filled(mariadb, tables, erp.rows, "`", "COLLATE utf8mb4_unicode_ci"):
        places, entries = listed(mariadb.url, "erpnext.sql")
    assert places == {
        "due today": ("Saw", "waiting", 60, "Mill"),
        "open without material": ("Mill", NO_MATERIAL, 60, None),
        "partly transferred": ("Saw", NO_MATERIAL, 60, None),
        "skips transfer": ("Saw", "waiting", 60, None),
        "order has 0": ("Saw", NO_MATERIAL, 60, None),
        "order has 10": ("Saw", NO_MATERIAL, 60, None),
        "order has 20": ("Saw", "waiting", 60, None),
        "enough for a batch": ("Saw", "waiting", 30, "Saw"),
        "semi-finished": ("Saw", "waiting", 60, None),
        "resumed by two": ("Lathe", "running", 25, None),
        "no timer": ("Lathe", "waiting", 35, None),
        "minutes only": ("Lathe", "waiting", 40, None),
        "paused": ("Lathe", f"{paused} is paused", 35, None),
        "not submitted": ("Saw", f"{unsubmitted} is done but not submitted", 0, None),
        "sub-operation left": ("Saw", "waiting", 30, None),
        "to manufacture": ("Mill", f"{unbooked} is To Manufacture", 60, None),
        "side by side": ("Saw", "waiting", 60, "Paint"),
        "split": ("Drill", "running", 20, "Mill"),
        "overlapping": ("Press", "running", 30, None),
        "overlapping again": ("Oven", "running", 50, None),
        "card cancelled": ("Saw", "no job card for Op1", 60, "Mill"),
        "rest has no card": ("Saw", "no job card for Op1", 24, None),
        "scrap": ("Mill", "waiting", 48, None),
        "rework": ("Saw", "waiting", 15, "Mill"),
        "any Grinder": ("Grinder 1", "waiting", 60, "Paint"),
        "any Hone": ("Hone", "waiting", 60, "Paint"),
        "stopped": ("Saw", "the work order is stopped", 60, None),
        "new states": ("Saw", "waiting", 60, None),
    }
    assert (entries["due today"].due_in, entries["due today"].product) == (14 * 60 - 1, "Shaft")
