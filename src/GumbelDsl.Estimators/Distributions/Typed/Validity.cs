using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>
/// Where, in its parameters and conditions, a typed model is a distribution. Most are one throughout, and pay nothing.
/// A requirement that neither its bounds prove nor any trial breaks is taken to hold.
/// </summary>
internal static class Validity
{
    private const int Trials = 96;

    // Special functions lose more than the one rounding that is reckoned for them.
    private const double Roundings = 1e3;

    // Nothing is known of the rounding inside a user's C#.
    private const double NumericalSlack = 1e-9;

    /// <returns>1 where the formulas are a distribution, and 0 elsewhere.</returns>
    public static Formula Of(CustomFormulas given, Formula x, Parameter[] parameters)
    {
        var source = given.All.First(entry => entry.Formula is not null).Formula!;

        var place = given.Source == "quantile" ? CustomFamily.Probability : x;

        // A numerical slope is too rough to have a sign, so such a formula is compared with itself a grid step on.
        var isNumerical = Nodes(source).Exists(node => node.Function is NumericFunction);
        Formula Rise() => isNumerical ? source.Substitute(place, Next(place)) - source : source.Derivative(place);
        Formula[] margins = given.Source switch
        {
            "cdf" => [SignOf(Rise()), source, 1 - source],
            "survival" => [SignOf(-Rise()), source, 1 - source],
            "cumulative_hazard" => [SignOf(Rise()), SignOf(source)],
            "quantile" => [SignOf(Rise())],
            _ => [SignOf(source)],
        };
        var isDefined = IsDefined(source, place);
        Formula valid = 1;
        foreach (var margin in margins.Where(margin => !margin.Bounds.IsNonNegative))
        {
            var slack = isNumerical ? NumericalSlack * (1 + Abs(source)) : Roundings * Rounding.Of(margin);
            var isNegative = isDefined * Less(margin + slack, -1e-290);
            var isEverBroken = new Lazy<bool>(
                () => FailsInATrial(1 - Anywhere.Of(isNegative, place), source, parameters),
                LazyThreadSafetyMode.PublicationOnly
            );

            // A user's C# must not run while a model is only being read, so its trials wait for the first evaluation.
            if (isNumerical || isEverBroken.Value)
            {
                valid *= 1 - Anywhere.Of(isNegative, place, isNumerical ? isEverBroken : null);
            }
        }

        return valid;
    }

    private static Formula Next(Formula x) =>
        x.Bounds == Bounds.Real ? x + (Abs(x) / 8) : x.Bounds.FromLine(x.Bounds.ToLine(x) + 0.125);

    /// <summary>
    /// A formula without the factors whose sign is known. The rest seldom holds every parameter and condition.
    /// </summary>
    private static Formula SignOf(Formula formula) =>
        formula switch
        {
            { Bounds.Sign: not 0 and var sign } => formula.Is(0) ? 0 : sign,
            { Operation: Operation.Multiply or Operation.Divide, Operands: [var a, var b] } => SignOf(a) * SignOf(b),
            { Operation: Operation.Negate, Operands: [var a] } => -SignOf(a),
            { Operation: Operation.Select, Operands: [var condition, var a, var b] } => Select(
                condition,
                SignOf(a),
                SignOf(b)
            ),
            _ => formula,
        };

    // Beyond the end of (1 + xi*x)^(-1/xi) the formula is no number, and says nothing.
    private static Formula IsDefined(Formula source, Formula x) =>
        Nodes(source)
            .Where(node => node.Operation is Operation.Log or Operation.Sqrt or Operation.Log1p && node.DependsOn(x))
            .Select(node => node.Operation == Operation.Log1p ? 1 + node.Operands[0] : node.Operands[0])
            .Where(argument => !argument.Bounds.IsNonNegative)
            .Aggregate((Formula)1, (all, argument) => all * LessOrEqual(0, argument));

    private static bool FailsInATrial(Formula holds, Formula source, Parameter[] parameters)
    {
        var program = new ScalarProgram(Array.ConvertAll(parameters, own => own.Variable), holds);
        var random = new RandomStream(StreamKey.Purpose("validity"));
        var values = new double[parameters.Length];

        // A condition may count only where it equals something, as in arm == "new".
        double[] levels = [0, 1, .. Nodes(source).Where(node => node.IsConstant).Select(node => Math.Abs(node.Value))];
        for (var trial = 0; trial < Trials; trial++)
        {
            for (var i = 0; i < values.Length; i++)
            {
                var position = (1 + (trial % 3)) * NormalMath.Quantile(random.NextDouble());
                var isLevel = parameters[i].IsCondition && random.Next(2) == 0;
                values[i] = isLevel ? levels[random.Next(levels.Length)] : parameters[i].Domain.FromLine(position);
            }

            if (program.Value(values) == 0)
            {
                return true;
            }
        }

        return false;
    }
}
