using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Composed;

/// <summary>
/// A model that is one expression: another family, whose arguments are formulas in parameters and conditions.
/// </summary>
internal sealed class ComposedFamily : DerivedFamily
{
    private ComposedFamily(string name, Parameter[] parameters, Law law)
        : base(name, SupportOf(law), parameters)
    {
        Inner = law.Family is ComposedFamily outer ? outer.At(law.Arguments) : law;
        Key = $"model {ParametersKey} = " + $"{Inner.Family.Key}({string.Join(',', Inner.Arguments.AsEnumerable())})";
        IsRugged = Inner.Family.IsRugged || !Inner.Family.Parameters.Zip(Inner.Arguments).All(IsLinear);
    }

    /// <summary>In this family's variables. It is never itself composed.</summary>
    public Law Inner { get; }

    public override string Key { get; }

    public override bool IsRugged { get; }

    public override SupportKind Kind => Inner.Family.Kind;

    public override bool HasTurningEdge => Inner.Family.HasTurningEdge;

    public override bool IsDefective => Inner.Family.IsDefective;

    public override int Causes => Inner.Family.Causes;

    public override bool HasIndependentCauses => Inner.Family.HasIndependentCauses;

    public override bool RecordsCause => Inner.Family.RecordsCause;

    public override Formula[] Definition => Inner.Arguments;

    /// <summary>
    /// A parameter that is given whole to a narrower one, as k is in gompertz(k, ...), has that one's domain.
    /// </summary>
    public static ComposedFamily Of(string name, Parameter[] parameters, Law law)
    {
        Parameter Narrowed(Parameter own)
        {
            var slots = law.Family.Parameters.Where((slot, i) => law.Arguments[i].Equals(own.Variable));
            var slot = slots.FirstOrDefault(slot => slot.Domain != Bounds.Real);
            return slot is null || own.IsCondition || own.Domain != Bounds.Real
                ? own
                : new(own.Name, slot.Domain) { IsClosed = slot.IsClosed, IsWhole = slot.IsWhole };
        }

        var narrowed = Array.ConvertAll(parameters, Narrowed);
        Formula Restated(Formula argument) =>
            argument.Substitute(parameters.Select(own => own.Variable), narrowed.Select(own => own.Variable));
        return new(name, narrowed, law with { Arguments = Array.ConvertAll(law.Arguments, Restated) });
    }

    public override Formula LogDensity(Formula x, Formula[] p) => Valid(p, At(p).LogDensity(x));

    public override Formula LogCdf(Formula x, Formula[] p) => Valid(p, At(p).LogCdf(x));

    public override Formula LogSurvival(Formula x, Formula[] p) => Valid(p, At(p).LogSurvival(x));

    public override Formula LogMass(Formula lower, Formula upper, Formula[] p) =>
        Valid(p, Inner.Family.LogMass(lower, upper, At(p).Arguments));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Valid(p, At(p).Quantile(logBelow, logAbove));

    public override Formula Mean(Formula[] p) => Valid(p, At(p).Mean);

    public override Formula CentralMoment(int order, Formula[] p) =>
        Valid(p, Inner.Family.CentralMoment(order, At(p).Arguments));

    public override Formula Centre(Formula[] p) => Inner.Family.Centre(At(p).Arguments);

    public override Formula LogCured(Formula[] p) => At(p).LogCured;

    public override (Formula Lower, Formula Upper) Ends(Formula[] p) => Inner.Family.Ends(At(p).Arguments);

    public override IEnumerable<Formula> Breaks(Formula[] p) => At(p).Breaks;

    public override Law Cause(int cause, Formula[] p) => Inner.Family.Cause(cause, At(p).Arguments);

    public override Formula LogCauseShare(int cause, Formula x, Formula[] p) =>
        Valid(p, Inner.Family.LogCauseShare(cause, x, At(p).Arguments));

    public override Formula Expect(Func<Formula, Formula> function, Piece range, Formula[] breaks, Formula[] p) =>
        Valid(p, At(p).Expect(function, range.From, range.To, breaks));

    public override string? Objection(ReadOnlySpan<double> p)
    {
        // A simulation asks in every replication, when all values are known.
        Span<double> inner = stackalloc double[Inner.Arguments.Length];
        ToInner.Evaluate(p, inner);
        return base.Objection(p) ?? (p.Contains(double.NaN) ? null : InnerObjection(inner));
    }

    /// <summary>From this family's parameters to the inner one's.</summary>
    private ScalarProgram ToInner => field ??= new(Variables, Inner.Arguments);

    public Law At(Formula[] p) =>
        Inner with
        {
            Arguments = Array.ConvertAll(Inner.Arguments, argument => argument.Substitute(Variables, p)),
        };

    private static Bounds SupportOf(Law law)
    {
        var (lower, upper) = law.Range;
        var own = law.Family.Support;
        return SupportFor(Math.Max(lower.Bounds.Lower, own.Lower), Math.Min(upper.Bounds.Upper, own.Upper));
    }

    private string? InnerObjection(ReadOnlySpan<double> inner) =>
        inner.Contains(double.NaN)
            ? $"an argument of {Inner.Family.Name} is not a number"
            : Inner.Family.Objection(inner);

    // Linear on its own scale or on its link's, in each parameter or in its log.
    private bool IsLinear((Parameter Slot, Formula Argument) entry)
    {
        Parameter[] estimated = [.. Parameters.Where(own => !own.IsCondition)];
        return LinearForms.IsAffine(entry.Argument, estimated)
            || LinearForms.IsAffine(entry.Slot.Domain.ToLine(entry.Argument), estimated);
    }

    // The inner formulas take their domains for granted, and might give a number outside them.
    private Formula Valid(Formula[] p, Formula value)
    {
        foreach (var (argument, slot) in At(p).Arguments.Zip(Inner.Family.Parameters))
        {
            Func<Formula, Formula, Formula> precedes = slot.IsClosed ? LessOrEqual : Less;
            var (lower, upper) = slot.Domain;
            if (argument.Bounds.Lower < lower)
            {
                value = Select(precedes(lower, argument), value, double.NaN);
            }

            if (argument.Bounds.Upper > upper)
            {
                value = Select(precedes(argument, upper), value, double.NaN);
            }
        }

        return value;
    }
}
