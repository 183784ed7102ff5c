using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// Turns tail probabilities into values of one distribution, many at a time. One instance serves one thread.
/// </summary>
/// <param name="family">The distribution's family.</param>
/// <param name="reused">
/// Whether the parameters stay for many samples, which pays for a table of starting points for numerical inversion.
/// </param>
internal sealed class Sampler(Family family, bool reused)
{
    private const double TableStep = 0.25;
    private const int TableHalf = 40;

    private static readonly Formula LogTail = Formula.Variable("log tail", Bounds.Negative);

    private readonly double[] parameters = new double[family.Parameters.Length];
    private readonly RowTable rows = new(1);
    private readonly RowMachine?[] machines = new RowMachine?[2];
    private readonly double[]? table = reused && InvertsNumerically(family) ? new double[(2 * TableHalf) + 1] : null;
    private ScalarProgram? logSurvival;
    private Lanes[] results = [];
    private bool tableIsCurrent;
    private int preparedSide = -1;

    public void SetParameters(ReadOnlySpan<double> values)
    {
        if (!values.SequenceEqual(parameters))
        {
            values.CopyTo(parameters);
            (tableIsCurrent, preparedSide) = (false, -1);
        }
    }

    public double LogSurvival(double x)
    {
        if (logSurvival is null)
        {
            var anywhere = Formula.Variable("anywhere");
            logSurvival = new([anywhere, .. family.Variables], family.LogSurvivalAnywhere(anywhere, family.Variables));
        }

        return logSurvival.Value(x, parameters);
    }

    /// <summary>Replaces each log of a tail probability, above or below, by the value that has it.</summary>
    public void Invert(Span<double> logTails, bool fromAbove)
    {
        if (table is not null)
        {
            foreach (ref var value in logTails)
            {
                value = FromTable((ScalarMath.Log1mExp(value) - value) * (fromAbove ? 1 : -1), table);
            }

            return;
        }

        var side = fromAbove ? 1 : 0;
        var machine = machines[side] ??= Compile(fromAbove);
        if (preparedSide != side)
        {
            machine.Prepare(parameters);
            preparedSide = side;
        }

        rows.Load([], logTails);
        machine.MapRows(rows, Buffers.Reserve(ref results, rows.Groups));
        Lanes.Flat(results)[..logTails.Length].CopyTo(logTails);
    }

    public static bool InvertsNumerically(Family family) =>
        family.Quantile(LogTail, LogTail * 2, family.Variables).Function is Inversion;

    private RowMachine Compile(bool fromAbove)
    {
        var other = Formula.Log1mExp(LogTail);
        return new(
            new RowProgram(
                family.Variables,
                [LogTail],
                family.Quantile(fromAbove ? other : LogTail, fromAbove ? LogTail : other, family.Variables)
            )
        );
    }

    private double FromTable(double logOdds, double[] known)
    {
        var support = family.Support;
        for (var i = 0; !tableIsCurrent && i < known.Length; i++)
        {
            known[i] = support.ToLine(
                family.Inversion.Solve(
                    (i - TableHalf) * TableStep,
                    parameters,
                    support,
                    support.FromLine(i == 0 ? 0 : known[i - 1])
                )
            );
        }

        tableIsCurrent = true;
        var position = Math.Clamp((logOdds / TableStep) + TableHalf, 1, known.Length - 2);
        var nearest = (int)(position + 0.5);
        double offset = position - nearest,
            rise = 0.5 * (known[nearest + 1] - known[nearest - 1]),
            bend = known[nearest + 1] + known[nearest - 1] - (2 * known[nearest]);
        var guess = support.FromLine(known[nearest] + (offset * (rise + (0.5 * offset * bend))));
        return family.Inversion.Solve(
            logOdds,
            parameters,
            support,
            support.HasInside(guess) ? guess : support.FromLine(0.0)
        );
    }
}
