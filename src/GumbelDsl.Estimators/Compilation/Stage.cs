using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>Where a register's values are.</summary>
internal enum Store
{
    /// <summary>One group, the same for every row.</summary>
    Single,

    /// <summary>A group a row, which lasts as long as the rows do.</summary>
    Kept,

    /// <summary>A group for each row of a chunk.</summary>
    Scratch,
}

internal sealed record Register(int Index, Store Store);

internal sealed record Instruction(Operation Operation, Register Result, Register[] Operands, ScalarFunction? Function)
{
    /// <summary>Whether it calls a function one lane at a time.</summary>
    public bool IsOpaque => Function is not (null or LaneFunction);

    public int Cost => Operation.Cost();
}

/// <summary>Instructions that are compiled together, or else opaque ones that follow each other.</summary>
/// <param name="Stored">The results that something later reads.</param>
/// <param name="Summed">What to add up over the rows, in a stage that sums.</param>
/// <param name="IsSingle">Whether it runs on one group, and not over rows.</param>
internal sealed record Segment(Instruction[] Steps, Register[] Stored, Register[] Summed, bool IsSingle)
{
    public int Cost => Math.Max(1, Steps.Sum(step => step.Cost));

    /// <summary>The place of each of its sums among the stage's.</summary>
    public int[] Totals { get; init; } = [];

    /// <summary>False if every weight is known to be 1.</summary>
    public bool IsWeighted { get; init; }

    /// <summary>Null for opaque instructions.</summary>
    public Kernel? Kernel { get; init; }
}

/// <summary>
/// Instructions that run together. They are interpreted until that has cost about as much as compiling them would.
/// Both ways give the same bits, so it does not matter when, or on which thread, that happens.
/// </summary>
/// <param name="needed">The results that later stages read.</param>
/// <param name="summed">What to add up over the rows.</param>
/// <param name="isSingle">Whether it runs on one group, and not over rows.</param>
internal sealed class Stage(
    RowProgram program,
    Instruction[] steps,
    List<Register> needed,
    Register[] summed,
    bool isSingle
)
{
    // The framework's compiler gives up on optimising a method with far more than this.
    private const int MostCost = 700;
    private const int MostSums = 64;

    // In operations on one group, each of which takes the interpreter a few nanoseconds.
    private readonly long price = 300_000 + (10_000L * steps.Sum(step => step.Cost) / 4);
    private readonly int saving = steps.Count(step => !step.IsOpaque) + summed.Length;
    private Segment[]? compiled;
    private long spent;
    private int isClaimed;

    public Instruction[] Steps => steps;

    /// <summary>Roughly, its primitive operations on one group.</summary>
    public int Cost { get; } = steps.Sum(step => step.Cost) + summed.Length;

    public Register[] Summed => summed;

    /// <summary>False if it serves only rows whose weights are all 1. It gives the same bits with less work.</summary>
    public bool IsWeighted { get; init; } = true;

    /// <summary>Null for as long as it is interpreted.</summary>
    public Segment[]? Compiled => compiled;

    /// <summary>The compiled code, if one call does everything.</summary>
    public Kernel? Whole { get; private set; }

    /// <summary>
    /// Notes an interpreted run over so many groups. Threads may lose each other's counts, which is harmless.
    /// </summary>
    public void Count(int groups)
    {
        spent += (long)saving * (groups + 3);
        if (spent > price && Interlocked.Exchange(ref isClaimed, 1) == 0)
        {
            Compile(LaneLoops.RegisterWidth);
        }
    }

    /// <param name="width">The doubles in one of the processor's registers.</param>
    public void Compile(int width)
    {
        var runs = Runs();
        var segments = new Segment[runs.Count];
        var live = needed.ToHashSet();
        for (var i = runs.Count - 1; i >= 0; i--)
        {
            var (own, totals) = runs[i];
            Register[] stored = [.. own.Select(step => step.Result).Distinct().Where(live.Contains)];
            var segment = new Segment([.. own], stored, [.. totals.Select(total => summed[total])], isSingle)
            {
                Totals = [.. totals],
                IsWeighted = IsWeighted,
            };
            segments[i] = own is [{ IsOpaque: true }, ..]
                ? segment
                : segment with
                {
                    Kernel = KernelEmitter.Compile(program, segment, width),
                };
            live.UnionWith(segment.Summed);
            foreach (var step in Enumerable.Reverse(own))
            {
                live.Remove(step.Result);
                live.UnionWith(step.Operands);
            }
        }

        Volatile.Write(ref compiled, segments);
        Whole = segments is [{ Kernel: { } only }] ? only : null;
    }

    /// <summary>
    /// Cuts the steps into loops. A result is summed in the loop that computes it, and so need not be stored.
    /// </summary>
    private List<(List<Instruction> Steps, List<int> Totals)> Runs()
    {
        var runs = new List<(List<Instruction> Steps, List<int> Totals)>();
        var lastWriter = new Dictionary<Register, Instruction>();
        Array.ForEach(steps, step => lastWriter[step.Result] = step);
        var totals = Enumerable
            .Range(0, summed.Length)
            .ToLookup(total =>
                lastWriter.GetValueOrDefault(summed[total]) is { IsOpaque: false } writer ? writer : null
            );
        var cost = 0;
        bool IsFull() =>
            runs.Count == 0 || runs[^1].Steps is [{ IsOpaque: true }, ..] || runs[^1].Totals.Count >= MostSums;
        foreach (var step in steps)
        {
            cost += step.Cost;
            var follows = step.IsOpaque && runs is [.., { Steps: [{ IsOpaque: true }, ..] }];
            if (!follows && (IsFull() || step.IsOpaque || cost > MostCost))
            {
                runs.Add(([], []));
                cost = step.Cost;
            }
            runs[^1].Steps.Add(step);
            runs[^1].Totals.AddRange(totals[step]);
        }
        foreach (var total in totals[null])
        {
            if (IsFull())
            {
                runs.Add(([], []));
            }
            runs[^1].Totals.Add(total);
        }
        return runs;
    }
}
