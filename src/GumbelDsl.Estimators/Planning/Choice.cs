using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Planning;

/// <summary>One thing to choose in a design. Each way to choose it is a few numbers.</summary>
internal abstract record Choice
{
    /// <summary>Infinite for a continuous choice.</summary>
    public abstract double Count { get; }

    /// <summary>Where to start; the first is valid most often.</summary>
    public abstract IEnumerable<double[]> Starts { get; }

    /// <summary>In a fixed order.</summary>
    public abstract IEnumerable<double[]> All { get; }

    /// <summary>What a local search tries next.</summary>
    public abstract IEnumerable<double[]> Around(double[] current);
}

/// <summary>A position in a list.</summary>
internal sealed record OneOf(int Length) : Choice
{
    public override double Count => Length;

    public override IEnumerable<double[]> Starts => ((int[])[0, Length / 2, Length - 1]).Select(i => (double[])[i]);

    public override IEnumerable<double[]> All => Enumerable.Range(0, Length).Select(index => (double[])[index]);

    public override IEnumerable<double[]> Around(double[] current) =>
        Length <= 200
            ? All
            : Enumerable
                .Range(0, 50)
                .Select(i => current[0] + ((i % 2 == 0 ? 1 : -1) * (1 << (i / 2))))
                .Where(index => index >= 0 && index < Length)
                .Select(index => (double[])[index]);
}

internal sealed record Between(double Lower, double Upper) : Choice
{
    public const int Steps = 32;

    public override double Count => double.PositiveInfinity;

    public override IEnumerable<double[]> Starts => ((double[])[0.5, 0.2, 0.8]).Select(p => (double[])[At(p)]);

    public override IEnumerable<double[]> All =>
        Enumerable.Range(0, Steps + 1).Select(i => (double[])[At((double)i / Steps)]);

    /// <summary>The whole range coarsely, and ever smaller steps each way.</summary>
    public override IEnumerable<double[]> Around(double[] current) =>
        Enumerable
            .Range(0, 24)
            .Select(i => current[0] + ((i % 2 == 0 ? 1 : -1) * (Upper - Lower) / Steps / (2 << (i / 2))))
            .Where(value => value >= Lower && value <= Upper)
            .Select(value => (double[])[value])
            .Concat(All);

    private double At(double share) => ((1 - share) * Lower) + (share * Upper);
}

/// <summary>Every way to withdraw n - m units at m failures.</summary>
internal sealed record RemovalPlans(int N, int M) : Choice
{
    public override double Count =>
        Math.Round(Elementary.Exp(MathNet.Numerics.SpecialFunctions.BinomialLn(N - 1, M - 1)));

    /// <summary>The plans that textbooks compare.</summary>
    public (string Name, double[] Removals)[] Usual =>
        [
            ("all last", AllAt(M - 1)),
            ("all first", AllAt(0)),
            ("all midway", AllAt((M - 1) / 2)),
            ("even", [.. Enumerable.Range(0, M).Select(i => (double)((N - M + M - 1 - i) / M))]),
        ];

    public override IEnumerable<double[]> Starts => Usual.Select(plan => plan.Removals);

    public override IEnumerable<double[]> All
    {
        get
        {
            var plan = AllAt(M - 1);
            while (true)
            {
                yield return [.. plan];

                // The next in dictionary order: one unit moves a place forward, and the rest of its pile goes last.
                var last = Array.FindLastIndex(plan, count => count > 0);
                if (last <= 0)
                {
                    yield break;
                }

                var rest = plan[last] - 1;
                plan[last - 1]++;
                plan[last] = 0;
                plan[^1] = rest;
            }
        }
    }

    /// <summary>One unit, half of a pile or a whole pile moves to another failure.</summary>
    public override IEnumerable<double[]> Around(double[] current) =>
        from source in Enumerable.Range(0, M)
        where current[source] > 0
        from moved in ((double[])[1, Math.Ceiling(current[source] / 2), current[source]]).Distinct()
        from target in Enumerable.Range(0, M)
        where target != source
        select current.Select((count, i) => count + (i == target ? moved : 0) - (i == source ? moved : 0)).ToArray();

    private double[] AllAt(int position) =>
        [.. Enumerable.Range(0, M).Select(i => i == position ? (double)(N - M) : 0)];
}
