using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Composed;

/// <summary>A unit is of one kind or another. Data may give a failure's kind as its cause.</summary>
internal sealed class Mixture(Family[] parts)
    : CompositeFamily(
        "mixture",
        Hull(parts),
        parts,
        [.. Numbered("weight", parts.Length, Bounds.Unit).Select(weight => weight with { IsClosed = true })]
    )
{
    public override int Causes => Parts.Length;

    public override bool IsDefective => Array.Exists(Parts, part => part.IsDefective);

    protected override int Variants(bool hasFreeOwn) => 3 * Parts.Length;

    public override Formula LogDensity(Formula x, Formula[] p) => LogSum(p, law => law.LogDensity(x));

    public override Formula LogCdf(Formula x, Formula[] p) => Min(LogSum(p, law => law.LogCdf(x)), 0);

    public override Formula LogSurvival(Formula x, Formula[] p) => Min(LogSum(p, law => law.LogSurvival(x)), 0);

    // Part by part, each difference has the slopes of its own parameters alone.
    public override Formula LogMass(Formula lower, Formula upper, Formula[] p) =>
        LogSum(p, law => law.Family.LogMass(lower, upper, law.Arguments));

    public override Formula Mean(Formula[] p) => Sum(p, law => law.Mean);

    public override Formula LogCured(Formula[] p) => LogSum(p, law => law.LogCured);

    public override (Formula Lower, Formula Upper) Ends(Formula[] p) =>
        EndsOfParts(p).Aggregate((all, own) => (Min(all.Lower, own.Lower), Max(all.Upper, own.Upper)));

    public override Law Cause(int cause, Formula[] p) => Laws(p)[cause - 1];

    public override Formula LogCauseShare(int cause, Formula x, Formula[] p) => Log(Own(p)[cause - 1]);

    public override Formula Expect(Func<Formula, Formula> function, Piece range, Formula[] breaks, Formula[] p) =>
        Sum(p, law => law.Expect(function, range.From, range.To, [.. breaks, .. Breaks(p)]));

    protected override string? ObjectionToOwn(ReadOnlySpan<double> own)
    {
        double total = 0;
        foreach (var weight in own)
        {
            total += weight;
        }

        return Math.Abs(total - 1) > 1e-9 ? Invariant($"the weights add up to {total:G10}, and not to 1") : null;
    }

    protected override void GuessOwn(in DataSummary data, int variant, Span<double> own) =>
        own.Replace(double.NaN, 1.0 / own.Length);

    // Side by side in one order or the other, or one within another.
    protected override DataSummary ShareOf(in DataSummary data, int part, int variant, ReadOnlySpan<double> own)
    {
        var (style, turn) = Math.DivRem(variant, Parts.Length);
        var place = (2.0 * ((part + turn) % Parts.Length) / (Parts.Length - 1)) - 1;
        return style switch
        {
            0 => Moved(data, 0.8 * place, 0.6),
            1 => Moved(data, -1.3 * place, 0.3),
            _ => Moved(data, 0.1 * place, Elementary.Exp(0.6 * place)),
        };
    }

    private Formula LogSum(Formula[] p, Func<Law, Formula> logTerm) =>
        Laws(p)
            .Zip(Own(p), (law, weight) => logTerm(law) is var term && term.IsInfinite ? term : Log(weight) + term)
            .Aggregate(LogAddExp);

    private Formula Sum(Formula[] p, Func<Law, Formula> term) =>
        Laws(p).Zip(Own(p), (law, weight) => weight * term(law)).Aggregate((sum, next) => sum + next);
}
