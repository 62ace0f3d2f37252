import tour
from gui import driver


def envelope() -> None:
    rays, names = tour.in_order(tour.reflected_rays())
    driver.run("Envelope_Envelope", *((rays, name) for name in names))


SCREENSHOTS = (envelope,)
