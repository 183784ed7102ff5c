using System.Collections.Concurrent;
using GumbelDsl.Estimators.Bayes.Chains;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Checkpoints;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Plots;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Execution;

internal sealed record SimulationCell(BlockState State, Design Design, Request[] Requests, string Truth, long Seed)
{
    public Cell Cell => State.Cell;
}

internal sealed class SimulationWork(StudyHost host, BlockSyntax block, SimulationCell[] cells, Measure[]? shown)
    : Work(block)
{
    private readonly Design[] designs = Array.ConvertAll(cells, cell => cell.Design);

    public IReadOnlyList<SimulationCell> Cells => cells;

    public override Outline Outline =>
        new(
            [.. cells.SelectMany(cell => cell.Requests).Select(request => request.Label), "test"],
            [.. designs.SelectMany(design => design.Analysis.Targets).Select(target => target.Name)],
            Array.ConvertAll(cells, cell => cell.Cell)
        );

    /// <summary>Computes and saves this shard's blocks, without making a result.</summary>
    public void RunShard(RunContext context) => Guarded(() => Simulate(context));

    /// <summary>What is saved, and what each of some shards still has to do.</summary>
    public Coverage CoverageOf(string folder, int? shards, Action<Diagnostic> report)
    {
        using var store = OpenStore(new(folder), report);
        return store.CoverageOf(shards);
    }

    private static IEnumerable<ResultRow> InformationRows(SimulationCell cell, Tally tally) =>
        from request in cell.Requests
        where request.Method.OfInformation.Length > 0
        from measure in tally.OfInformation()
        select ResultRow.Of(cell.Cell, request.Label, null, measure);

    protected override Result Run(RunContext context)
    {
        if (context.Checkpoint is { Shard: not null })
        {
            throw new DiagnosticException(
                Code.Incomplete,
                Place,
                $"a later statement uses the result of {Name}, which one shard does not have",
                "move what depends on it into a second study"
            );
        }

        var tallies = Simulate(context);
        if (tallies.Zip(designs).Any(pair => pair.First.Replications < pair.Second.Replications))
        {
            throw new DiagnosticException(CoverageOf(context.Checkpoint!.Folder, null, _ => { }).AsError(Name, Place));
        }

        var rows = cells
            .Zip(tallies)
            .SelectMany(pair =>
                Rows(pair.First, pair.Second)
                    .Concat(InformationRows(pair.First, pair.Second))
                    .Concat(
                        pair.Second.OfTest().Select(measure => ResultRow.Of(pair.First.Cell, "test", null, measure))
                    )
            )
            .ToList();
        rows.AddRange(cells.Length > 1 ? [.. RankSums(rows)] : []);
        PoorMixing(rows).ToList().ForEach(context.Report);
        string? Common(Func<SimulationCell, string> part) =>
            cells.DistinctBy(part).Count() == 1 ? part(cells[0]) : null;
        string?[] facts =
        [
            Common(cell => cell.Truth),
            Common(cell => cell.Design.Schemes) is { Length: < 70 } scheme ? scheme : null,
            Common(cell => cell.Design.Analysis.Model.ToString()) is { } model && model != cells[0].Design.Truth.Name
                ? $"fitted as {model}"
                : null,
            Common(cell => Spelling.Count(cell.Design.Replications, "replication"))
                + (cells.Length > 1 ? Invariant($" in each of {cells.Length} cells") : ""),
            Common(cell => Invariant($"seed {cell.Seed}")),
        ];
        var confidence =
            designs.DistinctBy(design => design.Analysis.Confidence).Count() == 1
                ? designs[0].Analysis.Confidence
                : null;
        return new(
            Name,
            Kind,
            rows,
            string.Join("; ", facts.OfType<string>().Where(fact => fact != "" && fact[0] != ' '))
        )
        {
            Seed = cells[0].Seed,
            Confidence = confidence,
            Shown = shown,
            ShowsTests = Array.Exists(designs, design =>
                design.Arms.Any(arm => arm.Scheme is not { IsSinglyCensored: true })
            ),
            Figures = () => SimulationFigures.Of(rows, confidence?.Level),
        };
    }

    /// <summary>Over the cells in which every method has a rank, so that a method gains nothing by failing.</summary>
    private static IEnumerable<ResultRow> RankSums(List<ResultRow> rows)
    {
        foreach (var ranks in rows.Where(row => row.Measure == Measure.Rank).GroupBy(row => row.Target))
        {
            var methods = ranks.Where(row => row.Value is not null).Select(row => row.Method).Distinct().ToList();
            var whole = ranks
                .GroupBy(row => row.Cell)
                .Where(cell => cell.Count(row => row.Value is not null) == methods.Count)
                .ToList();
            var note =
                whole.Count < ranks.DistinctBy(row => row.Cell).Count()
                    ? new Reason(Why.RankedInSomeCells, Spelling.Count(whole.Count, "cell"))
                    : null;
            foreach (var method in methods)
            {
                var sum = whole.SelectMany(cell => cell).Where(row => row.Method == method).Sum(row => row.Value ?? 0);
                yield return Row(
                    Cell.None,
                    method,
                    ranks.Key,
                    Measure.RankSum,
                    whole.Count > 0 ? sum : double.NaN,
                    note
                );
            }
        }
    }

    private static IEnumerable<ResultRow> Rows(SimulationCell cell, Tally tally)
    {
        var analysis = cell.Design.Analysis;
        var verdicts = analysis.Targets.Select((_, target) => new Standings(analysis, tally, target)).ToList();
        foreach (var (position, (label, method, _)) in cell.Requests.Index())
        {
            var (route, runsChains) = (method.Route(analysis), method.RunsChains(analysis));
            foreach (var (index, target) in analysis.Targets.Index().Where(own => method.Covers(own.Item)))
            {
                var truth = cell.Design.TrueValues[index] is { IsConstant: true } known ? known.Value : double.NaN;
                var performance = new Performance(tally, (position * analysis.Targets.Length) + index, truth);
                var measures = performance
                    .Measures(method.Yields.Kind)
                    .Concat(runsChains ? performance.Mixing() : [])
                    .Concat(
                        method.Yields == Yield.Interval
                            ? [performance.OffLevel(analysis.Confidence.Level)]
                            : verdicts[index].Of(position)
                    );
                foreach (var measure in measures)
                {
                    var isWithheld =
                        performance.MostFailed && measure.Measure is not (Measure.Failures or Measure.PoorlyMixed);
                    var stated = analysis.Confidence.Lacks(measure.Measure)
                        ? Measurement.Missing(measure.Measure, Why.OneSided)
                        : measure;
                    yield return ResultRow.Of(cell.Cell, label, target.Name, stated) with
                    {
                        Route = route,
                        IsWithheld = isWithheld,
                    };
                }
            }
        }
    }

    private IEnumerable<Diagnostic> PoorMixing(List<ResultRow> rows) =>
        rows.Where(row => row is { Measure: Measure.PoorlyMixed, Value: > 0 })
            .GroupBy(row => row.Method, (_, own) => own.MaxBy(row => row.Value)!)
            .Select(worst =>
            {
                var cell = Array.Find(cells, own => own.Cell == worst.Cell)!;
                var place = worst.Cell.Entries.IsEmpty ? "" : $" (most in the cell {worst.Cell})";
                var share = Invariant($"{worst.Value:N0} of {cell.Design.Replications:N0} replications{place}");
                return new Diagnostic(
                    Code.PoorMixing,
                    Array.Find(cell.Requests, request => request.Label == worst.Method)!.Span,
                    Invariant($"the chains were worth under {ChainDiagnostics.FewestInSimulation} ")
                        + Invariant($"independent draws in {share}"),
                    "raise draws, or use the default sampler or quadrature; "
                        + "these replications are counted in the results"
                );
            })
            .DistinctBy(warning => warning.Message);

    private CheckpointStore OpenStore(CheckpointOptions options, Action<Diagnostic> report)
    {
        var store = new CheckpointStore(options, Name, host.Locate(this, report), report);
        store.Provenance(Name).ToList().ForEach(report);
        return store;
    }

    private Tally[] Simulate(RunContext context)
    {
        using var store = context.Checkpoint is null ? null : OpenStore(context.Checkpoint, context.Report);
        var thrown = new ConcurrentDictionary<string, Diagnostic>();
        Tally[] tallies = [];
        var labels = Array.ConvertAll(cells[0].Requests, request => request.Label);
        var ticks = context.Timings is null ? null : new long[cells.Max(cell => cell.Requests.Length) + 1];
        context.Progress(Name, store?.AssignedReplications() ?? designs.Sum(design => design.Replications), report =>
            tallies = new Simulator(designs, store, report)
            {
                Ticks = ticks,
                OnUserError = error => thrown.TryAdd(error.Reason, (Diagnostic)error.Report!),
            }.Run(context.Threads, context.Cancellation)
        );
        store?.Flush();
        if (ticks is not null)
        {
            context.Timings!.AddRange(labels.Zip(ticks, (label, own) => new Timing(Name, label, own)));
            context.Timings.Add(new(Name, "samples, and fits in lanes", ticks[^1] - ticks[..labels.Length].Sum()));
        }
        foreach (var diagnostic in thrown.Keys.Order(StringComparer.Ordinal).Select(reason => thrown[reason]))
        {
            context.Report(
                diagnostic with
                {
                    Code = Code.ScriptFailedInSimulation,
                    Hint = "each replication in which it threw is counted as a failure",
                }
            );
        }

        return tallies;
    }
}
