using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Runtime.Values;

/// <summary>
/// What a model may take from the data or the design before it is fitted. <param name="Column">A condition's values, in
/// the same order of rows for every name.</param> <param name="Data">The rows, where there are any.</param>
/// </summary>
internal sealed record Covariates(string[] Names, Func<string, double[]> Column, Sample[] Data)
{
    /// <summary>The columns that could have been asked for.</summary>
    public string[] Offered { get; init; } = [];

    public static Covariates Of(DataValue data) =>
        new(data.Sample.Layout.Conditions, data.Sample.Column, [data.Sample]) { Offered = data.Offered };

    public static Covariates Of(Arm[] arms) =>
        new(
            [
                .. arms.Select(arm => (arm.Data?.Layout.Conditions ?? arm.Conditions.Names).AsEnumerable())
                    .Aggregate(Enumerable.Intersect),
            ],
            name => [.. arms.SelectMany(arm => arm.Data?.Column(name) ?? arm.Conditions.Column(name))],
            [.. arms.Select(arm => arm.Data).OfType<Sample>()]
        );
}
