using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Integration;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.PointEstimates;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// The root of the determinant of one uncensored unit's expected information, as the prior of a model's last parameter
/// given the others.
/// </summary>
internal sealed class Jeffreys(Model model) : Family("jeffreys", "", model.Free[^1].Domain, model.Free[..^1])
{
    private readonly Formula logDensity = 0.5 * LogDeterminant(model);

    public override string Key => $"jeffreys of {model.Key}";

    /// <exception cref="InferenceException">The model has no such information.</exception>
    public static Prior For(Model model, Formula[] context)
    {
        var objection = model switch
        {
            { Conditions.Length: > 0 } => "the information of one unit depends on its conditions",
            _ when model.Breakpoints.Any() =>
                "a threshold or a break that moves with a parameter leaves it no expected information",
            { Family.IsDefective: true } => "a unit that never fails cannot be uncensored",
            _ => null,
        };
        var flat = model.Variables[..^1].Select(variable => new PriorTerm(variable, Families.Named("flat"), []));
        return objection is null
            ? new([.. flat, new(model.Variables[^1], new Jeffreys(model), model.Variables[..^1])], [], context)
            : throw new InferenceException($"{model} has no Jeffreys prior: {objection}", "write a prior block");
    }

    public override bool IsImproper(ReadOnlySpan<double> p) => true;

    public override Formula LogDensity(Formula x, Formula[] p) => logDensity.Substitute(model.Variables, [.. p, x]);

    public override Formula LogCdf(Formula x, Formula[] p) => double.NaN;

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) => double.NaN;

    private static Formula LogDeterminant(Model model)
    {
        var law = Distance.Bare(new(model.Family, model.Arguments));
        if (law.Family is LocationScaleFamily family && model.Size <= 2)
        {
            return OfLocationAndScale(family, law.Arguments, model.Variables);
        }

        // Scores by each parameter's log or logit stay of a moderate size, however large or small it is.
        var positions = Formula.Variables("position", model.Size);
        var values = model.Free.Zip(positions, (own, position) => own.Domain.FromLine(position)).ToList();
        var moved = law with
        {
            Arguments = Array.ConvertAll(law.Arguments, own => own.Substitute(model.Variables, values)),
        };
        var x = model.Family.X;
        var causes = model.Layout.HasCause ? Enumerable.Range(1, model.Family.Causes) : [0];
        Formula Entry(int i, int j, int cause)
        {
            var log =
                cause == 0
                    ? moved.Family.LogDensity(x, moved.Arguments)
                    : moved.Family.LogCauseDensity(cause, x, moved.Arguments);
            var share = cause == 0 ? 1 : Exp(log - moved.Family.LogDensity(x, moved.Arguments));
            var product = share * log.Derivative(positions[i]) * log.Derivative(positions[j]);
            return moved.Expect(at => product.Substitute(x, at));
        }

        Formula Total(int i, int j) => causes.Aggregate((Formula)0, (sum, cause) => sum + Entry(i, j, cause));
        var rows = positions.Select((_, i) => positions[..(i + 1)].Select((_, j) => Total(i, j)).ToArray());
        var logSlopes = model.Free.Zip(positions, (own, position) =>
            Bounds.FromLine(position, own.Domain.Lower, own.Domain.Upper).LogSlope
        );
        var total = logSlopes.Aggregate(LogDeterminant([.. rows]), (sum, logSlope) => sum - (2 * logSlope));
        return total.Substitute(positions, model.Free.Select(own => own.Domain.ToLine(own.Variable)));
    }

    /// <summary>By elimination, from the lower triangle.</summary>
    private static Formula LogDeterminant(Formula[][] rows)
    {
        Formula sum = 0;
        for (var pivot = 0; pivot < rows.Length; pivot++)
        {
            sum += Log(rows[pivot][pivot]);
            for (var i = pivot + 1; i < rows.Length; i++)
            {
                for (var j = pivot + 1; j <= i; j++)
                {
                    rows[i][j] -= rows[i][pivot] * rows[j][pivot] / rows[pivot][pivot];
                }
            }
        }

        return sum;
    }

    // The information about the location, in units of the scale, and about the log of the scale is a constant matrix.
    private static Formula OfLocationAndScale(LocationScaleFamily family, Formula[] arguments, Formula[] free)
    {
        var location = family.Location(arguments);
        var slope = family.Slope(arguments);
        var moves = Array.ConvertAll(free, own =>
            (Shift: location.Derivative(own), Stretch: -Log(slope).Derivative(own))
        );
        if (moves is [var first, var second])
        {
            return 2 * (Log(slope) + Log(Abs((first.Shift * second.Stretch) - (first.Stretch * second.Shift))));
        }

        var z = Variable("standard");
        var score = -family.Shape.LogDensity(z).Derivative(z);
        Formula Mean(Formula function) =>
            Integral.OverProbability((below, above) => function.Substitute(z, family.Shape.Quantile(below, above)));
        var shift = (family.IsReflected ? -slope : slope) * moves[0].Shift;
        var stretch = moves[0].Stretch;
        var byScale = (z * score) - 1;
        if (shift.Is(0) || stretch.Is(0))
        {
            return 2 * Log(Abs(shift + stretch));
        }

        return Log(
            (shift * shift * Mean(score * score))
                + (2 * shift * stretch * Mean(score * byScale))
                + (stretch * stretch * Mean(byScale * byScale))
        );
    }
}
