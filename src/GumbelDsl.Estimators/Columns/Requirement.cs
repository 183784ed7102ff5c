using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Columns;

/// <summary>A value where a condition holds, and elsewhere no number, for a reason.</summary>
internal sealed class Requirement(Why reason, Bounds bounds) : ScalarFunction($"unless {reason}", bounds)
{
    public static Formula Of(Formula condition, Formula value, Why reason) =>
        condition.IsConstant && condition.Value > 0
            ? value
            : Formula.Call(new Requirement(reason, value.Bounds), condition, value);

    /// <summary>The condition under which a study's own comparison or choice can turn on a quantity.</summary>
    public static Formula IsNumber(Formula quantity) => Formula.LessOrEqual(quantity, quantity);

    /// <summary>Whether a node is such a condition, which a family's own formulas never hold.</summary>
    public static bool MarksAChoice(Formula node) =>
        node is { Operation: Operation.LessOrEqual, Operands: [var left, var right] } && left.Equals(right);

    public override double Evaluate(ReadOnlySpan<double> arguments) => arguments[0] > 0 ? arguments[1] : double.NaN;

    public override Formula Partial(int index, Formula[] arguments) => index;

    public override Reason? WhyNot(ReadOnlySpan<double> arguments) => arguments[0] > 0 ? null : reason;
}
