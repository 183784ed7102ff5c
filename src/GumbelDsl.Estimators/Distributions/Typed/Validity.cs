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

    /// <returns>1 where the formulas are a distribution, and 0 elsewhere.</returns>
    public static Formula Of(CustomFormulas given, Formula x, Parameter[] parameters)
    {
        var source = given.All.First(entry => entry.Formula is not null).Formula!;

        // A user's C# must not run here, and its slopes are too rough to have a sign.
        if (Nodes(source).Exists(node => node.Function is NumericFunction))
        {
            return 1;
        }

        var place = given.Source == "quantile" ? CustomFamily.Probability : x;
        Formula[] margins = given.Source switch
        {
            "cdf" => [SignOf(source.Derivative(x)), source, 1 - source],
            "survival" => [SignOf(-source.Derivative(x)), source, 1 - source],
            "cumulative_hazard" => [SignOf(source.Derivative(x)), SignOf(source)],
            "quantile" => [SignOf(source.Derivative(place))],
            _ => [SignOf(source)],
        };
        var isDefined = IsDefined(source, place);
        Formula valid = 1;
        foreach (var margin in margins.Where(margin => !margin.Bounds.IsNonNegative))
        {
            var isNegative = isDefined * Less(margin + (Roundings * Rounding.Of(margin)), -1e-290);
            var holds = 1 - Anywhere.Of(isNegative, place);
            valid = FailsInATrial(holds, source, parameters) ? valid * holds : valid;
        }

        return valid;
    }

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
