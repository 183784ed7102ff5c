using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.Composed;

/// <summary>One family or another, as a condition decides.</summary>
internal sealed class Switched(Family first, Family second)
    : CompositeFamily("if", Hull([first, second]), [first, second], Parameter.Real("flag"))
{
    public override bool IsDefective => Array.TrueForAll(Parts, part => part.IsDefective);

    public override Formula LogDensity(Formula x, Formula[] p) => Chosen(p, law => law.LogDensity(x));

    public override Formula LogCdf(Formula x, Formula[] p) => Chosen(p, law => law.LogCdf(x));

    public override Formula LogSurvival(Formula x, Formula[] p) => Chosen(p, law => law.LogSurvival(x));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Chosen(p, law => law.Quantile(logBelow, logAbove));

    public override Formula Mean(Formula[] p) => Chosen(p, law => law.Mean);

    public override Formula LogCured(Formula[] p) => Chosen(p, law => law.LogCured);

    public override (Formula Lower, Formula Upper) Ends(Formula[] p) =>
        (
            Chosen(p, law => law.Family.Ends(law.Arguments).Lower),
            Chosen(p, law => law.Family.Ends(law.Arguments).Upper)
        );

    public override IEnumerable<Formula> Breaks(Formula[] p) => Laws(p).SelectMany(law => law.Breaks);

    public override Formula Expect(Func<Formula, Formula> function, Piece range, Formula[] breaks, Formula[] p) =>
        Chosen(p, law => law.Expect(function, range.From, range.To, breaks));

    protected override void GuessOwn(in DataSummary data, int variant, Span<double> own) => own.Replace(double.NaN, 1);

    private Formula Chosen(Formula[] p, Func<Law, Formula> function) =>
        Formula.Select(p[^1], function(Laws(p)[0]), function(Laws(p)[1]));
}
