using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>Roots, minima and integrals of a study's functions of one number.</summary>
internal static class CalculusFunctions
{
    public static IEnumerable<Entry> Entries() =>
        [
            Of(
                "solve",
                "Where f is 0. If it has one sign at both ends, the first change of sign that a grid finds.",
                "no change of sign was found between these ends",
                (function, range) => LineSearch.Of(function, range, isLeast: false)
            ),
            Of(
                "argmin",
                "Where f is least: at an end, or in the deepest dip that a grid finds.",
                "no least value was found between these ends",
                (function, range) => LineSearch.Of(function, range, isLeast: true)
            ),
            Of(
                "integral",
                "The integral of f; either end may be infinite.",
                "this integral could not be computed to six digits",
                Averages.Area
            ),
        ];

    /// <summary>An argument that must be a function of one number, as a function of formulas.</summary>
    public static Func<Formula, Formula> OfOneNumber(Call call)
    {
        var function = call[0]
            .As<FunctionValue>("a function of one number", "define one first, as in: let root(x) = sqrt(x)");
        if (function.Signature.Slots.Count(slot => slot.Default is null) != 1)
        {
            throw call[0].Bad("a function of one number");
        }

        return x =>
            (
                call[0] with
                {
                    Value = call.Evaluator.Apply(function, call.Span, FormulaValue.Of(x)),
                    Role = "what f gives",
                }
            ).AsFormula();
    }

    private static Entry Of(
        string name,
        string help,
        string failure,
        Func<Func<Formula, Formula>, Piece, Formula> compute
    ) => Entry.Function("Mathematics", $"{name}(f, lower, upper)", help, call =>
        {
            var range = new Piece(call[1].AsFormula(), call[2].AsFormula());
            if (range.From.Bounds.Lower > range.To.Bounds.Upper)
            {
                throw call[2].Bad("at least lower");
            }

            var result = compute(OfOneNumber(call), range);
            return result is { IsConstant: true, Value: double.NaN } && !call.Evaluator.IsSpeculating
                ? throw new DiagnosticException(Code.BadValue, call.Span, failure)
                : FormulaValue.Of(result);
        });
}
