using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>Simulates one test under its scheme, without allocating.</summary>
internal sealed class LifeTest
{
    public const int MostFailures = 20_000_000;
    public const string Endless =
        "a simulated test never ends: it waits for a unit whose lifetime is infinite, or not a number";

    private const int MostSamplers = 16;

    private readonly Scheme scheme;
    private readonly ConditionTable levels;
    private readonly Lifetimes[] lifetimes;
    private readonly TestUnits units;
    private readonly TestRows rows;
    private readonly Sampler? censoring;
    private readonly double[] limits = [];

    /// <param name="arm">The scheme and the units' conditions.</param>
    /// <param name="layout">The marks of the rows to write.</param>
    /// <param name="reused">Whether the parameters stay for many samples.</param>
    public LifeTest(Family family, Arm arm, RowLayout layout, bool reused)
    {
        scheme = arm.Scheme!;
        levels = arm.Conditions;
        var isFew = levels.Count <= MostSamplers;
        var count = isFew ? levels.Count : 1;
        lifetimes = [.. Enumerable.Range(0, count).Select(_ => new Lifetimes(family, levels.Names, reused && isFew))];
        units = GeneratesEveryUnit(arm) ? new KnownUnits(scheme) : new DrawnUnits(scheme);
        var masking = arm.Masking;
        rows = new(units, layout, levels)
        {
            DrawCause = (level, time) => Source(level).DrawCause(levels[level], time, masking, units.Random),
        };
        if (scheme.CensoredBy is { } by)
        {
            censoring = new(by.Family, reused: true);
            limits = new double[scheme.Units];
            censoring.SetParameters([.. by.Arguments.Select(argument => argument.Value)]);
        }
    }

    /// <summary>Of the last run.</summary>
    public TestUnits Log => units;

    /// <summary>The failures that the last run timed or counted.</summary>
    public int Observed => Math.Max(units.Failures - scheme.Unseen, 0);

    public static bool GeneratesEveryUnit(Arm arm) => arm.Conditions.Count > 1 || arm.Scheme!.CensoredBy is not null;

    public void SetParameters(ReadOnlySpan<double> parameters)
    {
        foreach (var source in lifetimes)
        {
            source.SetParameters(parameters);
        }

        (units as DrawnUnits)?.SetDistribution(lifetimes[0].At(levels[0]));
    }

    /// <returns>False if the test would never end, as it waits for a unit that never fails.</returns>
    public bool Run(RandomStream random, Sample sample)
    {
        if (units is KnownUnits known)
        {
            DrawAll(known, random);
            known.Run(random);
        }
        else
        {
            ((DrawnUnits)units).Run(lifetimes[0].At(levels[0]), random);
        }

        if (!units.IsStalled)
        {
            rows.Write(sample);
        }

        return !units.IsStalled;
    }

    private Lifetimes Source(int level) => lifetimes[Math.Min(level, lifetimes.Length - 1)];

    private void DrawAll(KnownUnits known, RandomStream random)
    {
        foreach (ref var limit in limits.AsSpan())
        {
            limit = Elementary.Log(random.NextDouble());
        }

        censoring?.Invert(limits, fromAbove: true);
        double total = 0;
        foreach (var count in levels.Counts)
        {
            total += count;
        }

        for (int level = 0, next = 0; level < levels.Count; level++)
        {
            // Observed rows count every member of a group.
            var count = (int)Math.Round(levels.Counts[level] / total * scheme.Units);
            Source(level)
                .Draw(levels[level], Bounds.Real, scheme.GroupSize, random, known.Lifetimes.AsSpan(next, count));
            for (var end = next + count; next < end; next++)
            {
                known.Units[next] = new(level, Limit: limits.Length > 0 ? limits[next] : double.PositiveInfinity);
            }
        }
    }
}
