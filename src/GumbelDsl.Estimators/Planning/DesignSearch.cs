namespace GumbelDsl.Estimators.Planning;

/// <param name="Criterion">Infinite if the design is impossible, or determines too little.</param>
internal sealed record Candidate(double[][] Picks, double Criterion);

/// <summary>Finds the designs with the least criterion. The result does not depend on the number of threads.</summary>
/// <param name="criteria">Gives a thread a criterion of its own.</param>
internal sealed class DesignSearch(Choice[] choices, Func<Func<double[][], double>> criteria, ParallelOptions parallel)
{
    private const int Kept = 5;
    private const int MostRounds = 300;

    private readonly System.Collections.Concurrent.ConcurrentBag<Func<double[][], double>> idle = [];

    public double Count => choices.Aggregate(1.0, (count, choice) => count * choice.Count);

    /// <summary>The best few that were met, best first. The first of equals stays first.</summary>
    public List<Candidate> Best { get; private set; } = [];

    public void Exhaust()
    {
        IEnumerable<double[][]> designs = [Array.Empty<double[]>()];
        foreach (var choice in choices)
        {
            designs = designs.SelectMany(_ => choice.All, (picks, pick) => (double[][])[.. picks, pick]);
        }
        foreach (var some in designs.Chunk(8192))
        {
            Keep(Evaluate(some));
        }
    }

    /// <summary>From each of several starts, changes one choice at a time for as long as that helps.</summary>
    public void Improve()
    {
        var starts = Enumerable
            .Range(0, choices.Max(choice => choice.Starts.Count()))
            .Select(i => Array.ConvertAll(choices, choice => choice.Starts.ElementAt(i % choice.Starts.Count())));
        foreach (var start in Evaluate([.. choices is [Between] ? starts.Take(1) : starts]))
        {
            var current = start;
            Keep([start]);
            for (int round = 0, unchanged = 0; round < MostRounds && unchanged < choices.Length; round++)
            {
                var index = round % choices.Length;
                var near = Varied(current.Picks, index, choices[index].Around(current.Picks[index]));
                var best = near.Append(current).MinBy(own => own.Criterion)!;
                var helps = best.Criterion < current.Criterion - (1e-11 * Math.Abs(best.Criterion));
                unchanged++;
                if (helps)
                {
                    current = best;
                    unchanged = 0;
                }
                Keep(choices[index] is Between ? [] : near);
            }

            Keep([current]);
        }
    }

    /// <summary>The designs that differ from one in a single choice.</summary>
    public Candidate[] Varied(double[][] picks, int index, IEnumerable<double[]> others) =>
        Evaluate([.. others.Select(other => (double[][])[.. picks[..index], other, .. picks[(index + 1)..]])]);

    private Candidate[] Evaluate(double[][][] designs)
    {
        var results = new Candidate[designs.Length];
        Parallel.For(
            0,
            designs.Length,
            parallel,
            () => idle.TryTake(out var own) ? own : criteria(),
            (index, _, criterion) =>
            {
                var value = criterion(designs[index]);
                results[index] = new(designs[index], double.IsNaN(value) ? double.PositiveInfinity : value);
                return criterion;
            },
            idle.Add
        );
        return results;
    }

    private void Keep(IEnumerable<Candidate> more) =>
        Best = [
            .. Best.Concat(more.Where(own => double.IsFinite(own.Criterion)))
                .OrderBy(own => own.Criterion)
                .DistinctBy(own =>
                    string.Join(' ', own.Picks.SelectMany(pick => pick).Select(value => Invariant($"{value:G12}")))
                )
                .Take(Kept),
        ];
}
