using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Models;

/// <summary>What one row adds to the log-likelihood.</summary>
internal sealed class RowTerms(Model model, Formula[] p)
{
    private readonly Family family = model.Family;
    private readonly RowLayout layout = model.Layout;
    private readonly Formula x = model.Family.X;
    private readonly Formula upper = model.UpperEnd;

    public Formula Of(RowKind kind)
    {
        var term = Between(kind, new(family, p));
        if (layout.HasCauseSets && (kind == RowKind.Exact || (layout.HasCensoredCauses && kind != RowKind.Right)))
        {
            var mark = model.Marks[layout.Cause];
            term = Select(Less(0, mark), CauseSets.LogSum(mark, family.Causes, cause => OfCause(kind, cause)), term);
        }

        for (var cause = 1; layout.HasCause && cause <= family.Causes; cause++)
        {
            term = WithCause(kind, cause, term);
        }

        term -= LogChanceOfBeingSeen();
        return layout.HasWeight ? model.Marks[layout.Weight] * term : term;
    }

    /// <summary>The log of the chance that a unit outlives its entry and fails by its cutoff.</summary>
    public Formula LogChanceOfBeingSeen()
    {
        var entry = layout.HasEntry ? model.Marks[layout.Entry] : double.NegativeInfinity;
        var cutoff = layout.HasCutoff ? model.Marks[layout.Cutoff] : double.PositiveInfinity;
        return new Law(family, p).LogMass(entry, cutoff);
    }

    private Formula Between(RowKind kind, Law law) =>
        kind switch
        {
            RowKind.Exact => law.Family.LogDensity(x, law.Arguments),
            RowKind.Left => law.Family.LogCdf(x, law.Arguments),
            RowKind.Right => law.Family.LogSurvival(x, law.Arguments),
            _ => law.Family.LogMass(x, upper, law.Arguments),
        };

    private Formula OfCause(RowKind kind, int cause, Formula? isWanted = null) =>
        kind switch
        {
            RowKind.Exact => family.LogCauseDensity(cause, x, p),
            RowKind.Left => Averages.LogIncidence(new(family, p), cause, double.NegativeInfinity, x, isWanted),
            _ => Averages.LogIncidence(new(family, p), cause, x, upper, isWanted),
        };

    private Formula WithCause(RowKind kind, int cause, Formula otherwise)
    {
        var mark = model.Marks[layout.Cause];
        Formula Is(Formula value, int number) => Less(Abs(value - number), 0.5);
        if (kind == RowKind.Exact)
        {
            return Select(Is(Abs(mark), cause), OfCause(kind, cause), otherwise);
        }

        var (from, to) = kind == RowKind.Interval ? (x, upper) : (double.NegativeInfinity, x);
        if (layout.HasCensoredCauses && kind != RowKind.Right)
        {
            otherwise = Select(Is(mark, cause), OfCause(kind, cause, Is(mark, cause)), otherwise);
        }

        if (!layout.HasOwnSpacings)
        {
            return otherwise;
        }

        // The spacing takes the place of the cause's own density, and the other causes are outlived as before.
        var own = family.Cause(cause, p);
        var spacing =
            kind == RowKind.Right ? own.LogSurvival(x) : own.LogMass(from, to) + family.LogCauseShare(cause, to, p);
        return Select(Is(mark, -cause), spacing, otherwise);
    }
}
