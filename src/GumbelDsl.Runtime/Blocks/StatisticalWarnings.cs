using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Bayes.Routes;
using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.GoodnessOfFit;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Things that a study may legally ask for, but will probably regret.</summary>
internal static class StatisticalWarnings
{
    private const double FewestInTail = 10,
        FewestMisses = 25,
        FewestReplications = 100,
        RemoteTail = 1e-3;

    public static List<Diagnostic> ForMethods(Analysis analysis, Request[] requests)
    {
        var warnings = new List<Diagnostic>();
        foreach (var (_, method, span) in requests)
        {
            if (method.Objection(analysis) is { } objection)
            {
                warnings.Add(new(Code.MethodDoesNotApply, span, objection.Text));
            }
            else if (method.Caution(analysis) is { } caution)
            {
                warnings.Add(new(Code.FitCaveat, span, caution.Text));
            }

            var needed = Math.Ceiling((FewestInTail / analysis.Confidence.Tail) - 1 - 1e-6);
            if (method is Bootstrap { Resamples: var resamples, Kind: not BootstrapKind.Normal } && resamples < needed)
            {
                warnings.Add(
                    new(
                        Code.FewResamples,
                        span,
                        Invariant($"with {resamples} resamples, each end of a {100 * analysis.Confidence.Level:G4}% ")
                            + Invariant($"interval rests on fewer than {FewestInTail}"),
                        Invariant($"use at least {needed}")
                    )
                );
            }

            var fewest = Math.Ceiling((1 / (1 - analysis.Confidence.Level)) - 1 - 1e-6);
            if (method is SimulatedTest test && test.Resamples < fewest)
            {
                warnings.Add(
                    new(
                        Code.FewResamples,
                        span,
                        Invariant($"with {test.Resamples} resamples, p is never as small as ")
                            + Invariant($"{1 - analysis.Confidence.Level:G4}"),
                        Invariant($"use at least {fewest}")
                    )
                );
            }
            if (
                method is IUsesPrior { Summary: PowerLoss, Plan.Prior: var prior }
                && analysis
                    .Model.Free.Where((_, i) => !prior.Terms[i].Bounds.IsNonNegative)
                    .Select(parameter => parameter.Name)
                    .ToList()
                    is [_, ..] signed
            )
            {
                warnings.Add(
                    new(
                        Code.LossNeedsPositive,
                        span,
                        $"this loss needs a positive quantity, but {string.Join(" and ", signed)} can be negative",
                        "the estimate will not exist where the posterior reaches zero; "
                            + "squared, absolute and linex have no such limit"
                    )
                );
            }
        }

        return warnings;
    }

    /// <summary>Warns of each target that uses another fit's estimate, whose error no method here knows of.</summary>
    public static IEnumerable<Diagnostic> ForTargets(BlockState state) =>
        from entry in state.Postponed
        where entry.Item is LetSyntax or RequestSyntax { IsMethod: false }
        let other = FitUsedBy(entry.Item.Body!, entry.Scope)
        where other is not null
        select new Diagnostic(
            Code.FitCaveat,
            entry.Item.Body!.Span,
            $"this takes the result of fit {other} as known, so errors and intervals leave out its uncertainty",
            "to count it, fit both data sets with one model: data = [first, second]"
        );

    /// <summary>
    /// Notes each varied name that leaves the samples' distribution alone, as each cell still draws its own.
    /// </summary>
    public static IEnumerable<Diagnostic> ForVariedNames(BlockState state)
    {
        var reaching = new HashSet<string>();
        foreach (var item in state.Block.Items.Reverse())
        {
            var makesSamples =
                item
                is SettingSyntax { Name.Name: "truth" or "censoring" or "replications" or "seed" }
                    or GivenSyntax
                    or BlockSyntax { Kind: BlockKind.Group };
            if (makesSamples || item.Defines.Any(name => reaching.Contains(name.Name)))
            {
                reaching.UnionWith(Binder.Uses(item).Select(use => use.Name));
            }
        }
        return from vary in state.Block.Items.OfType<VarySyntax>()
            where !vary.Names.Any(name => reaching.Contains(name.Name))
            select new Diagnostic(
                Code.OtherSamples,
                vary.Names[0].Span,
                $"'{vary.Names[0].Name}' reaches neither the truth nor the scheme, yet each of its cells "
                    + "has samples of its own",
                "to compare on the same samples, ask for each choice in one cell: a line for each, or a list, "
                    + "as in estimate B = bayes([P1, P2])"
            );
    }

    public static List<Diagnostic> ForSimulation(BlockState state, Design design, long replications, Request[] requests)
    {
        var (warnings, analysis) = (new List<Diagnostic>(), design.Analysis);
        var level = analysis.Confidence.Level;
        var hasIntervals = Array.Exists(requests, request => request.Method.Yields == Yield.Interval);
        var needed = hasIntervals
            ? Math.Max(FewestReplications, Math.Ceiling((FewestMisses / (1 - level)) - 1e-6))
            : FewestReplications;
        if (replications < needed)
        {
            warnings.Add(
                new(
                    Code.FewReplications,
                    (state["replications"]?.Span) ?? state.Block.Name.Span,
                    hasIntervals
                        ? Invariant($"with {replications} replications, a coverage of {level} has a ")
                            + "Monte Carlo error of "
                            + Invariant($"{Math.Sqrt(level * (1 - level) / replications):G2}")
                        : Invariant($"with {replications} replications, an MSE has a Monte Carlo error ")
                            + Invariant($"of about {100 * Math.Sqrt(2.0 / replications):F0}% of itself"),
                    Invariant($"use at least {needed}")
                )
            );
        }

        foreach (
            var request in requests
                .Where(request => request.Method is IUsesPrior)
                .DistinctBy(request => ((IUsesPrior)request.Method).Plan.Prior)
        )
        {
            foreach (var (i, term) in ((IUsesPrior)request.Method).Plan.Prior.Terms.Index())
            {
                if (
                    design.TrueValues[i] is { IsConstant: true } truth
                    && TailBeyond(term, truth) is var tail and < RemoteTail
                )
                {
                    warnings.Add(
                        new(
                            Code.TruthAgainstPrior,
                            request.Span,
                            Invariant($"the prior all but excludes the true {analysis.Model.Free[i].Name} ")
                                + Invariant($"= {truth.Value}: the mass beyond it is {tail:G2}"),
                            "is that meant? A gamma's second argument is a rate, and a normal's is a standard deviation"
                        )
                    );
                }
            }
        }

        return warnings;
    }

    private static double TailBeyond(PriorTerm term, Formula truth) =>
        !term.IsProper
        || term.Family is CustomFamily
        || !Array.TrueForAll(term.Arguments, argument => argument.IsConstant)
            ? double.NaN
            : Elementary.Exp(
                Math.Min(
                    term.Family.LogCdfAnywhere(truth, term.Arguments).Value,
                    term.Family.LogSurvivalAnywhere(truth, term.Arguments).Value
                )
            );

    private static string? FitUsedBy(Expression expression, Scope scope)
    {
        HashSet<Definition> seen = [];
        Stack<Definition> pending = new([new ByExpression(expression, scope)]);
        while (pending.TryPop(out var definition))
        {
            var names = (definition as ByExpression)?.Expression.Descendants().OfType<NameSyntax>() ?? [];
            foreach (var value in names.Select(name => definition.Scope.Find(name.Name)))
            {
                if (value is ResultValue { Work: FitWork fit })
                {
                    return fit.Name;
                }

                if (value?.Definition is { } earlier && seen.Add(earlier))
                {
                    pending.Push(earlier);
                }
            }
        }

        return null;
    }
}
