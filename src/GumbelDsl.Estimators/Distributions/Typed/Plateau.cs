using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>
/// An x beyond which a survival function stays level, as a cure model's does; infinite if it falls to zero.
/// </summary>
internal sealed class Plateau(Family family) : ScalarFunction($"plateau of {family.Key}", Bounds.Positive)
{
    // A smaller share that never fails cannot be told from the rounding of 1 - cdf.
    private const double LeastLogShare = -30;

    // A log survival that falls by less while x is squared has levelled off.
    private const double Level = 1e-9;

    private ScalarProgram LogSurvival =>
        field ??= new([family.X, .. family.Variables], family.LogSurvival(family.X, family.Variables));

    public override bool IsCostly => true;

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        var from = double.PositiveInfinity;
        var before = double.NaN;
        for (double x = 3, earlier = 0; x < Math.Min(family.Support.Upper, 1e250); x *= x)
        {
            var log = LogSurvival.Value(x, arguments);
            if (log < LeastLogShare)
            {
                return double.PositiveInfinity;
            }

            if (double.IsNaN(log))
            {
                break;
            }

            from =
                Math.Abs(log - before) < Level && log < 0
                    ? Math.Min(from, log == before ? earlier : x)
                    : double.PositiveInfinity;
            before = log;
            earlier = x;
        }

        return from;
    }

    public override Formula Partial(int index, Formula[] arguments) => 0;
}
