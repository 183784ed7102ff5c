using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Formatting;
using GumbelDsl.Parser.Syntax;

namespace GumbelDsl.Runtime.Values;

/// <summary>One argument such as <c>scale ~ age + line</c>, with the names in force there.</summary>
internal sealed record RegressionFormula(NameSyntax Parameter, Expression Terms, Scope Scope)
{
    /// <summary>The names that are not called.</summary>
    public static IEnumerable<string> NamesIn(Expression terms) =>
        terms
            .Descendants()
            .OfType<NameSyntax>()
            .Except(terms.Descendants().OfType<CallSyntax>().Select(call => call.Callee).OfType<NameSyntax>())
            .Select(name => name.Name);
}

/// <summary>
/// A model that becomes an ordinary one once there are data, which give its factors' levels or its knots. <param
/// name="Base">The family, with any arguments that are numbers.</param>
/// </summary>
internal sealed record ModelRecipe(string Text, Func<Covariates, DistributionValue> Base, RegressionFormula[] Formulas)
    : Value
{
    public override string Kind => "a model that takes its form from the data of a fit";

    public override object Identity => Text;

    /// <summary>The names that may be conditions.</summary>
    public static IEnumerable<string> ConditionsOf(Value model) =>
        model switch
        {
            DistributionValue distribution => distribution.OpenConditions,
            ModelRecipe recipe => recipe
                .Formulas.SelectMany(formula => RegressionFormula.NamesIn(formula.Terms))
                .Concat(recipe.OwnConditions),
            _ => [],
        };

    private string[] OwnConditions { get; init; } = [];

    /// <summary><param name="plain">What the call gives without its formulas.</param></summary>
    public static Value WithTerms(Value plain, CallSyntax call, Scope scope)
    {
        if (!call.Arguments.Any(argument => argument.Value is TermsSyntax))
        {
            return plain;
        }
        RegressionFormula[] formulas =
        [
            .. from argument in call.Arguments
            where argument.Value is TermsSyntax
            select new RegressionFormula(argument.Name!, ((TermsSyntax)argument.Value).Terms, scope),
        ];
        if (
            formulas.GroupBy(own => own.Parameter.Name).FirstOrDefault(own => own.Count() > 1)?.Last().Parameter is
            { } repeated
        )
        {
            throw new DiagnosticException(Code.Duplicate, repeated.Span, $"'{repeated.Name}' is given twice");
        }
        var text = ExpressionPrinter.OnOneLine(call);
        return plain switch
        {
            DistributionValue distribution => new ModelRecipe(text, _ => distribution, formulas)
            {
                OwnConditions = [.. distribution.OpenConditions],
            },
            ModelRecipe recipe => recipe with { Text = text, Formulas = formulas },
            _ => throw new DiagnosticException(
                Code.WrongArguments,
                formulas[0].Parameter.Span,
                "only a distribution's parameter can have a formula",
                "write = for an ordinary argument"
            ),
        };
    }

    public override string Show() => Text;
}
