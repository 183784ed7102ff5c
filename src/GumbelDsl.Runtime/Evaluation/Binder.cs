using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Evaluation;

/// <summary>
/// Finds every unknown name and ill-formed call in an expression without evaluating it, so branches not taken are
/// checked too.
/// </summary>
internal static class Binder
{
    private const int MostErrors = 20;

    public static List<Diagnostic> Check(Expression expression, Scope scope)
    {
        var errors = new List<Diagnostic>();
        Visit(expression, scope, errors);
        return errors;
    }

    /// <summary>A scope in which the names exist, with no known values.</summary>
    public static Scope Assuming(Scope scope, IEnumerable<string> names) =>
        names.Aggregate(scope, (inner, name) => inner.With(name, new UnknownValue()));

    /// <summary>The names that an expression uses as values.</summary>
    public static IEnumerable<string> ValueNames(Expression expression)
    {
        var callees = expression.Descendants().OfType<CallSyntax>().Select(call => call.Callee.Span).ToHashSet();
        return expression
            .Descendants()
            .OfType<NameSyntax>()
            .Where(name => !callees.Contains(name.Span))
            .Select(name => name.Name);
    }

    /// <summary>
    /// The route to a posterior that a model's name hides, as Lindley's distribution does his approximation. No
    /// distribution takes a prior as its argument, so a call with one means the route.
    /// </summary>
    public static Builtin? HiddenRoute(CallSyntax call, Value callee) =>
        callee is DistributionValue
        && call is { Callee: NameSyntax name, Arguments.IsEmpty: false }
        && Catalogue.Entries.GetValueOrDefault(name.Name)?.Value
            is Builtin { Gives: MethodFunctions.GivesPosterior } route
            ? route
            : null;

    public static Diagnostic Unknown(NameSyntax name, Scope scope) =>
        name.Name switch
        {
            "gumbel" => new(
                Code.AmbiguousGumbel,
                name.Span,
                "'gumbel' is ambiguous, as books and packages disagree on what it means",
                "use gumbel_min for minima (the log of a Weibull), gumbel_max for maxima "
                    + "such as floods, or gumbel2 for the type-II law exp(-beta*x^-alpha)"
            ),
            _ => new(
                Code.UnknownName,
                name.Span,
                $"'{Spelling.Shorten(name.Name)}' is not defined",
                name.Name switch
                {
                    "c" => "write a list in square brackets, as in [1, 2, 3]",
                    "ln" => "the natural logarithm is log",
                    "rep" => "did you mean 'repeat'?",
                    var own when DistributionFunctions.Help.ContainsKey(own) =>
                        $"{own} belongs to a model: use it in a target, "
                            + $"or after a distribution, as in weibull(2, 10).{own}(...)",
                    _ => Spelling.DidYouMean(name.Name, scope.Names),
                }
            ),
        };

    private static void Visit(Expression expression, Scope scope, List<Diagnostic> errors)
    {
        if (errors.Count >= MostErrors)
        {
            return;
        }

        if (expression is NameSyntax name && scope.Find(name.Name) is null)
        {
            errors.Add(Unknown(name, scope));
        }

        if (
            expression is CallSyntax { Callee: NameSyntax callee } call
            && scope.Find(callee.Name, toCall: true) is FunctionValue function
            && HiddenRoute(call, function) is null
        )
        {
            try
            {
                function.Signature.Match(call);
            }
            catch (DiagnosticException wrong)
            {
                errors.Add(wrong.Diagnostic!);
            }
        }

        foreach (var child in expression.Children)
        {
            Visit(child, scope, errors);
        }
    }
}
