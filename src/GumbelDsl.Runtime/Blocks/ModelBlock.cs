using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Scripting;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Makes a family from a model block, and checks that it is a distribution.</summary>
internal sealed class ModelBlock(BlockSyntax block, Evaluator evaluator, Func<Statement, Scope, Scope> define)
{
    private static readonly string[] Domains = ["real", "positive", "unit"];

    private readonly Dictionary<string, (Value Value, SettingSyntax Syntax)> given = [];

    public DistributionValue Build(Scope scope)
    {
        var diagnostics = evaluator.Diagnostics;
        var before = diagnostics.Abandoned;
        var parameters = Parameters();
        scope = parameters.Aggregate(scope, (inner, parameter) =>
            inner.With(parameter.Name, new FormulaValue(parameter.Variable))
        );
        foreach (var item in BlockItems.Accepted(block, diagnostics))
        {
            scope = item is SettingSyntax setting ? Read(setting, scope) : define(item, scope);
        }

        if (diagnostics.Abandoned > before)
        {
            throw DiagnosticException.Silent();
        }

        if (!given.ContainsKey("cdf") && !given.ContainsKey("survival"))
        {
            throw BlockItems.Missing(block, "'cdf(x)' or 'survival(x)'", "cdf(x) = 1 - exp(-rate * x)");
        }

        var support = Domain(Setting("support")?.AsWord(Domains) ?? "real");
        var x = CustomFamily.XOn(support);
        var formulas = new CustomFormulas(
            At("cdf", x),
            At("survival", x),
            At("pdf", x),
            At("quantile", CustomFamily.Probability),
            Start(parameters)
        );
        if (
            Formula
                .Nodes(new[] { formulas.Cdf, formulas.Survival }.OfType<Formula>())
                .FindAll(node => node.Operation == Operation.Variable)
                is var used
            && block.Parameters.Where((_, i) => !used.Contains(parameters[i].Variable)).FirstOrDefault() is { } unused
        )
        {
            throw new DiagnosticException(
                Code.NotADistribution,
                unused.Name.Span,
                $"the distribution does not depend on '{unused.Name.Name}', so no data could estimate it"
            );
        }

        if (used.Count > parameters.Length + 1)
        {
            throw new DiagnosticException(
                Code.NotADistribution,
                block.Name.Span,
                "a model cannot depend on a drawn value",
                "make that value a parameter"
            );
        }

        var family = new CustomFamily(
            block.Name.Name,
            support,
            parameters,
            formulas,
            isPlain: evaluator.Surroundings.Options.ReadsAsFirstRelease
        );
        if (ScriptHost.UnlessDeferred(() => new CustomFamilyCheck(family).Fault()) is var (formula, message))
        {
            throw new DiagnosticException(
                Code.NotADistribution,
                given[formula].Syntax.Name.Span,
                $"{block.Name.Name} is not a distribution: {message}",
                message.Contains("so it is a", StringComparison.Ordinal)
                        ? $"call it {(formula == "cdf" ? "survival" : "cdf")}(x)"
                    : !given.ContainsKey("support") && formula is "cdf" or "survival"
                        ? "for a lifetime, add: support = positive"
                    : null
            );
        }

        return new(family);
    }

    private static Bounds Domain(string word) =>
        word == "real" ? Bounds.Real
        : word == "unit" ? Bounds.Unit
        : Bounds.Positive;

    private Parameter[] Parameters()
    {
        Evaluator.RequireDistinct(block.Parameters.Select(parameter => parameter.Name));
        return block.Parameters.Length > Limits.ModelParameters
            ? throw Limits.Exceeded(block.Name.Span, "the model has too many parameters", Limits.ModelParameters)
            :
            [
                .. block.Parameters.Select(parameter =>
                    parameter.Domain is { } domain && !Domains.Contains(domain.Name)
                        ? throw new DiagnosticException(
                            Code.UnknownName,
                            domain.Span,
                            $"'{domain.Name}' is not a domain",
                            Spelling.OrChoices(domain.Name, Domains)
                        )
                        : new Parameter(parameter.Name.Name, Domain(parameter.Domain?.Name ?? "real"))
                ),
            ];
    }

    private Scope Read(SettingSyntax setting, Scope scope)
    {
        var name = setting.Name.Name;
        var value = evaluator.Diagnostics.Try(setting.Span, () =>
            evaluator.Define(name, setting.Parameters, setting.Value, scope)
        ) ?? new UnknownValue();
        given[name] = (value, setting);
        return setting.Parameters is null ? scope : scope.With(name, value);
    }

    private Operand? Setting(string name) =>
        given.TryGetValue(name, out var entry) ? new(entry.Value, entry.Syntax.Value.Span, name) : null;

    private Formula? At(string name, Formula argument) =>
        Setting(name) is { } function
            ? (
                function with
                {
                    Value = evaluator.Apply((FunctionValue)function.Value, function.Span, new FormulaValue(argument)),
                }
            ).AsFormula()
            : null;

    private double[]? Start(Parameter[] parameters)
    {
        var start = Setting("start");
        var values = start?.AsCompleteNumbers().Numbers;
        return
            values is null
            || (
                values.Length == parameters.Length
                && parameters.Zip(values).All(pair => pair.First.Domain.HasInside(pair.Second))
            )
            ? values
            : throw start!.Value.Bad(
                $"a value in the domain of each of {string.Join(", ", parameters.Select(parameter => parameter.Name))}"
            );
    }
}
