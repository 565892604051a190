"""`bongsu regions`: look regions up, and ask whether an alert would reach one."""

import json

import click

from bongsu.configuration.regions import resolve_alert_region, resolve_regions
from bongsu.terminal import options, region_report

_EXAMPLES = """\b
Examples:
  bongsu regions 부산 해운대구
  bongsu regions 서울 강남구 테헤란로 152
  bongsu regions zip 06236
  bongsu regions 33.4581,126.9425
  bongsu regions 성산읍 --alert 4913000000
"""


@click.command(epilog=_EXAMPLES)
@click.argument("words", nargs=-1, metavar="[CODE_OR_NAME]")
@click.option(
    "--alert", metavar="CODE_OR_NAME", help="Say whether an alert for this region reaches it."
)
@click.option("--cable", is_flag=True, help="The alert comes by cable, with seven digits.")
@options.json_lines
def command(words: tuple[str, ...], alert: str | None, cable: bool, as_json: bool) -> None:
    """Find a region, and show its parents, parts and neighbours.

    It takes a code, a name, an address, a postal code after "zip" or "우", or LATITUDE,LONGITUDE.
    Without a region, it lists the provinces. An ambiguous or misspelt name lists its
    candidates and exits with status 2.
    """
    if (alert is not None and not words) or (cable and alert is None):
        raise click.UsageError("give your own region and the alert's: 성산읍 --alert 제주")
    if not words:
        records = region_report.provinces()
        text = region_report.listing(records)
    elif alert is None:
        records = [region_report.details(code) for code in resolve_regions(" ".join(words))]
        text = "\n\n".join(map(region_report.details_text, records))
    else:
        own = resolve_regions(" ".join(words))
        records = [region_report.best_reach(resolve_alert_region(alert), own, 7 if cable else 8)]
        text = region_report.reach_text(records[0])
    lines = (json.dumps(record, ensure_ascii=False) for record in records)
    click.echo("\n".join(lines) if as_json else text)
