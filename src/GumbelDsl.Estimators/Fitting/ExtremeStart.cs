using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// A start that is nearly always the maximum already. For an extreme-value family, failures and the units beyond them
/// enter only through Σ exp(b·y). One pass gives its Taylor series about the hint's b = 1, on which Newton's method
/// costs next to nothing.
/// </summary>
internal sealed class ExtremeStart
{
    private const int Terms = 13;

    // The first two are Chebyshev's, which cube the error.
    private const int Steps = 3;

    // The range of b - 1 within which the series holds.
    private const double LeastShift = -0.7;
    private const double GreatestShift = 0.9;

    private ExtremeStart(LocationScaleCoordinates coordinates)
    {
        var model = coordinates.Model;
        var y = coordinates.Standardised(model.Family.X);
        List<Formula> powers = [coordinates.Family.Shape.Tuned(RowKind.Right, y)];
        var square = y * y;
        while (powers.Count < Terms)
        {
            // Four short chains of products wait on each other less than one long one.
            powers.Add(
                powers.Count switch
                {
                    1 => powers[0] * y,
                    < 4 => powers[^2] * square,
                    _ => powers[^4] * (square * square),
                }
            );
        }

        Sums = new(model.Likelihood, [], coordinates.Inputs, isFailure => [isFailure, isFailure * y, .. powers])
        {
            Term = kind => kind == RowKind.Exact ? 1 : 0,
        };
        var sums = Variables("sum", 2 + Terms);
        Formula Series(int order, Formula shift) =>
            Enumerable
                .Range(0, Terms - order)
                .Reverse()
                .Aggregate((Formula)0, (sum, k) => sums[2 + order + k] + (sum * (shift * (1.0 / (k + 1)))));
        // The profile's slope is 1/b + mean(y) - K'(b), where K(b) is the log of the sum, and b = 1 + shift.
        Formula shift = 0;
        Formula a = 0;
        for (var step = 1; step <= Steps; step++)
        {
            var inverse = 1 / Series(0, shift);
            var scale = 1 / (1 + shift);
            var mean = Series(1, shift) * inverse;
            var variance = (Series(2, shift) * inverse) - (mean * mean);
            var third = (Series(3, shift) * inverse) - (mean * ((3 * variance) + (mean * mean)));
            var flatness = 1 / (variance + (scale * scale));
            var move = (scale + (sums[1] / sums[0]) - mean) * flatness;
            var bend = step < Steps ? ((scale * scale * scale) - (0.5 * third)) * flatness : 0;
            var next = Min(Max(shift + move + (move * move * bend), LeastShift), GreatestShift);
            a = Log(-Series(0, shift) / sums[0]) + ((next - shift) * mean);
            shift = next;
        }
        var isSound = Less(Abs(a + shift), 50);
        Solve = new(sums, [], Select(isSound, a, 0), Select(isSound, 1 + shift, 1));
    }

    /// <summary>The failures, the sum of their y, and the sums of -exp(y) times each power of y.</summary>
    public LikelihoodPrograms Sums { get; }

    /// <summary>From those to (a, b).</summary>
    public RowProgram Solve { get; }

    /// <returns>Null unless it applies to every sample with these kinds of row.</returns>
    public static ExtremeStart? For(Coordinates coordinates, RowKind[] kinds) =>
        coordinates is LocationScaleCoordinates { Model.Size: 2, Family: { Shape: ExtremeShape } family } own
        && !kinds.Contains(family.IsReflected ? RowKind.Right : RowKind.Left)
            ? new(own)
            : null;
}
