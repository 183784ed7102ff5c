using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Tests.Statistics;

public class NumericFunctionTests
{
    // The letters are the variables to differentiate by, in order.
    [Theory]
    [InlineData("x", 1e-11)]
    [InlineData("xx", 1e-9)]
    [InlineData("xr", 1e-9)]
    [InlineData("rxr", 1e-7)]
    [InlineData("rrr", 1e-7)]
    [InlineData("xrxr", 1e-6)]
    public void Differences_give_the_derivatives_of_the_same_formula(string order, double tolerance)
    {
        var x = Formula.Variable("x", Bounds.Positive);
        var r = Formula.Variable("r", Bounds.Positive);
        var decay = new NumericFunction("decay", Bounds.Real, () => at => Math.Exp(-at[0] * at[1]));
        Formula Derived(Formula formula) => order.Aggregate(formula, (own, by) => own.Derivative(by == 'x' ? x : r));
        var exact = new ScalarProgram([x, r], Derived(Formula.Exp(-x * r)));
        var numerical = new ScalarProgram([x, r], Derived(Formula.Call(decay, x, r)));
        foreach (
            var point in (double[][])
                [
                    [0.7, 0.5],
                    [1.3, 0.9],
                    [2.5, 1.1],
                    [0.9, 2.0],
                ]
        )
        {
            Assert.Equal(exact.Value(point), numerical.Value(point), tolerance);
        }
    }
}
