"""The commands and their flags."""

import sys
from typing import Annotated

import typer

from combopt.cli.settings import Settings, exit_status

app = typer.Typer(
    help="Exact, certified combinatorial optimization.",
    epilog="Exit status: 0 solved or verified, 1 verification failed, 2 bad input, "
    "3 infeasible or unbounded, 4 stopped early.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

File = Annotated[str, typer.Argument(metavar="FILE", help="A file, perhaps gzipped, or -.")]
Method = Annotated[str, typer.Option(help="The algorithm.")]
TimeLimit = Annotated[float | None, typer.Option(help="Stop after this many seconds.")]
Json = Annotated[str | None, typer.Option(metavar="PATH", help="Save the result here, or to -.")]
Format = Annotated[str | None, typer.Option(help="The file's format, if it cannot be told.")]
Encoding = Annotated[str | None, typer.Option(help="The text encoding, if not UTF-8 or UTF-16.")]
Header = Annotated[bool | None, typer.Option(help="Whether a table starts with a header.")]
Directed = Annotated[
    bool | None,
    typer.Option("--directed/--undirected", help="For a table of edges, by default directed."),
]
Which = Annotated[str, typer.Option(help="The minimizer to give: minimal, maximal or any.")]


@app.callback(invoke_without_command=True)
def _options(version: Annotated[bool, typer.Option("--version", help="Print it.")] = False) -> None:
    if version:
        from combopt import __version__

        print(f"combopt {__version__}")
        raise typer.Exit


@app.command()
def demo() -> None:
    """Solve and verify a cut, a coverage problem and a black-box function."""
    from combopt.cli.demo import run_demo

    with exit_status():
        run_demo()


@app.command()
def cut(
    file: File,
    source: Annotated[str | None, typer.Option(help="By default, the file's own.")] = None,
    target: Annotated[str | None, typer.Option(help="By default, the file's own.")] = None,
    capacity: Annotated[str | None, typer.Option(help="The edge attribute to use.")] = None,
    which: Which = "minimal",
    directed: Directed = None,
    method: Method = "auto",
    time_limit: TimeLimit = None,
    format: Format = None,
    header: Header = None,
    encoding: Encoding = None,
    json: Json = None,
) -> None:
    """Find a minimum cut in a DIMACS, edge-list, CSV, GML, GraphML, Pajek or .mtx graph."""
    from combopt.cli.submodular import Cut

    with exit_status():
        job = Cut(source, target, capacity, which, directed, format, header, encoding)
        job.run(file, Settings(method, time_limit, json))


@app.command()
def cover(
    file: File,
    profit: Annotated[str | None, typer.Option(help="Of every set, by default 1.")] = None,
    profits: Annotated[str | None, typer.Option(metavar="FILE", help="set,profit rows.")] = None,
    costs: Annotated[str | None, typer.Option(metavar="FILE", help="item,cost rows.")] = None,
    which: Which = "minimal",
    method: Method = "auto",
    time_limit: TimeLimit = None,
    format: Format = None,
    header: Header = None,
    encoding: Encoding = None,
    json: Json = None,
) -> None:
    """Choose sets to minimize the cost of their items less their profit.

    FILE has set,item rows, or is in OR-Library's scp or rail format.
    """
    from combopt.cli.submodular import Cover

    with exit_status():
        job = Cover.from_flags(profit, profits, costs, which, format, header, encoding)
        job.run(file, Settings(method, time_limit, json, inputs=(profits, costs)))


Spec = Annotated[str, typer.Option(metavar="SPEC", help="A matroid on the edges.")]


@app.command()
def intersect(
    file: File,
    first: Spec,
    second: Spec,
    weight: Annotated[str | None, typer.Option(help="The edge attribute to use.")] = None,
    unweighted: Annotated[bool, typer.Option("--unweighted", help="Count edges.")] = False,
    size: Annotated[str | None, typer.Option(help="A number of edges, or max.")] = None,
    minimize: Annotated[bool, typer.Option("--minimize", help="Find the lightest.")] = False,
    directed: Directed = None,
    method: Method = "auto",
    time_limit: TimeLimit = None,
    format: Format = None,
    header: Header = None,
    encoding: Encoding = None,
    json: Json = None,
) -> None:
    """Find a heaviest set of a graph's edges that is independent in two matroids.

    SPEC is graphic, cographic, uniform:RANK or partition:BY[:CAPACITY], where BY is an edge
    attribute, head or tail.
    """
    from combopt.cli.intersect import Intersect

    with exit_status():
        problem = first, second, weight, unweighted, size, minimize
        job = Intersect(*problem, directed, format, header, encoding)
        job.run(file, Settings(method, time_limit, json))


@app.command()
def flow(
    file: File,
    method: Method = "auto",
    time_limit: TimeLimit = None,
    format: Format = None,
    encoding: Encoding = None,
    json: Json = None,
) -> None:
    """Find a cheapest flow in a DIMACS minimum-cost file."""
    from combopt.cli.flow import Flow

    with exit_status():
        Flow(format, encoding).run(file, Settings(method, time_limit, json))


@app.command()
def sdp(
    file: File,
    tol: Annotated[float, typer.Option(help="The relative gap to accept.")] = 1e-6,
    method: Method = "auto",
    time_limit: TimeLimit = None,
    format: Format = None,
    encoding: Encoding = None,
    json: Json = None,
) -> None:
    """Solve a semidefinite program in an SDPA sparse file."""
    from combopt.cli.sdp import Semidefinite

    with exit_status():
        Semidefinite(tol, format, encoding).run(file, Settings(method, time_limit, json))


@app.command()
def verify(result: Annotated[str, typer.Argument(metavar="RESULT.json")], file: File) -> None:
    """Check a saved result against the file that it is for."""
    from combopt.cli.verify import verify_saved

    with exit_status():
        verify_saved(result, file)


@app.command()
def explain(
    what: Annotated[
        str | None, typer.Argument(metavar="NAME|FILE", help="Left out, list the names.")
    ] = None,
    source: Annotated[str | None, typer.Option(help="For a cut.")] = None,
    target: Annotated[str | None, typer.Option(help="For a cut.")] = None,
    first: Annotated[str | None, typer.Option(metavar="SPEC", help="For matroids.")] = None,
    second: Annotated[str | None, typer.Option(metavar="SPEC", help="For matroids.")] = None,
    attribute: Annotated[
        str | None, typer.Option("--capacity", "--weight", help="The edge attribute to use.")
    ] = None,
    directed: Directed = None,
    format: Format = None,
    header: Header = None,
    encoding: Encoding = None,
    method: Annotated[str | None, typer.Option(help="The algorithm.")] = None,
    steps: Annotated[int, typer.Option(min=0, help="The most steps to print.")] = 40,
    pictures: Annotated[str | None, typer.Option(metavar="FOLDER", help="Save them here.")] = None,
    time_limit: TimeLimit = None,
) -> None:
    """Tell how a named instance or a file is solved, step by step, and draw it.

    A .min file is a flow and a .dat-s file a semidefinite program. A graph is a cut, or with
    --first and --second a matroid intersection.
    """
    from combopt.cli.explain import Request, explain

    with exit_status():
        reading = attribute, directed, format, header, encoding
        explain(
            Request(what, source, target, first, second, *reading, method, time_limit),
            steps,
            pictures,
        )


def main() -> None:
    """Run the command line."""
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    app(prog_name="combopt")
