using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.Values;

/// <summary>A family with any of its parameters given. Calling it gives more of them.</summary>
internal sealed record DistributionValue(Family Family, Formula?[] Arguments) : FunctionValue
{
    public DistributionValue(Family family)
        : this(family, new Formula?[family.Parameters.Length]) => Label = family.Name;

    public override string Kind => "a distribution";

    public override object Identity => (Family.Key, string.Join(',', Arguments.AsEnumerable()));

    public override Signature Signature => new(Family.Name, [.. FreeNames.Select(name => new Slot(name, "free"))]);

    public IEnumerable<string> FreeNames =>
        Family.Parameters.Where((_, i) => Arguments[i] is null).Select(parameter => parameter.Name);

    /// <summary>NaN for an argument that is free or not a constant.</summary>
    public double[] Constants =>
        Array.ConvertAll(Arguments, argument => argument is { IsConstant: true } ? argument.Value : double.NaN);

    public override Value Invoke(Call call)
    {
        var next = 0;
        var result = new DistributionValue(
            Family,
            Array.ConvertAll(Arguments, argument => argument ?? call.Optional(next++)?.AsFormula())
        );
        return !Family.IsImproper(result.Constants) && Family.Objection(result.Constants) is { } objection
            ? throw new DiagnosticException(Code.BadDistribution, call.Span, objection)
            : result;
    }

    /// <param name="span">Where to report a parameter that is still free.</param>
    /// <param name="role">What the distribution is to serve as.</param>
    /// <param name="mayBeImproper">Only a prior may.</param>
    public Formula[] AllArguments(TextSpan span, string role, bool mayBeImproper = false) =>
        FreeNames.Any()
            ? throw new DiagnosticException(
                Code.BadDistribution,
                span,
                $"{role} needs a value for every parameter, and {Family.Name} has none for {string.Join(" and ", FreeNames)}",
                $"write {Family.Name}({string.Join(", ", Family.Parameters.Select(parameter => $"{parameter.Name} = ..."))})"
            )
        : !mayBeImproper && Family.IsImproper(Constants)
            ? throw new DiagnosticException(
                Code.BadDistribution,
                span,
                $"{role} must be a proper distribution, and {Show()} is not"
            )
        : Array.ConvertAll(Arguments, argument => argument!);

    public override string Show()
    {
        var given = Family
            .Parameters.Zip(Arguments)
            .Where(pair => pair.Second is not null)
            .Select(pair =>
                $"{pair.First.Name} = {(pair.Second!.IsConstant ? Numerals.Show(pair.Second.Value) : "drawn")}"
            )
            .ToList();
        return given.Count == 0 ? Family.Name : $"{Family.Name}({string.Join(", ", given)})";
    }
}
