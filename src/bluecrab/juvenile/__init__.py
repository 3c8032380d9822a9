"""The loss of released juveniles, in the field and the laboratory (Hewitt 2008, chapter 4)."""

from bluecrab.juvenile._contrasts import night_ratio as night_ratio, outside_ratio as outside_ratio
from bluecrab.juvenile._decay import (
    against_adults as against_adults,
    daily_density as daily_density,
    decay,
)
from bluecrab.juvenile._emigration import (
    TIDE_HOURS as TIDE_HOURS,
    emigration_rates as emigration_rates,
    emigration_share,
    origin_ratio as origin_ratio,
)
from bluecrab.juvenile._molts import (
    growth as growth,
    intermolt as intermolt,
    proportion as proportion,
    tag_retention as tag_retention,
)
from bluecrab.juvenile._trials import kaplan_meier, log_rank, median_survival

__all__ = ["decay", "emigration_share", "kaplan_meier", "log_rank", "median_survival"]
