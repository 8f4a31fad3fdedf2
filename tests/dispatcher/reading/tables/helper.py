CLEAN = "job,release,Saw,Mill,Paint\nA-100,0,12,30,8\nA-101,5,7,22.5,0\n"
EXPECTED = (("A-100", "A-101"), ("Saw", "Mill", "Paint"), [[12, 30, 8], [7, 22.5, 0]], [0, 5])


def content(orders):
    return orders.jobs, orders.stations, orders.times.tolist(), orders.release.tolist()


def notes(orders):
    return " ".join(orders.notes)


def routes(orders):
    """Each job's steps, on a line too."""
    return list(orders._as_routes())
