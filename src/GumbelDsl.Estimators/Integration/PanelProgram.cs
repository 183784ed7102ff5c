using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// An integrand along the line, compiled with what is needed to judge its panels. Shared between threads.
/// </summary>
internal sealed class PanelProgram(Formula[] uniforms, Formula position, Formula integrand, Features features)
{
    /// <summary>Gives the integrand, then the crossings and the slopes of its features.</summary>
    public RowProgram Values { get; } =
        new(
            uniforms,
            [position],
            Lowering.Of(
                [integrand, .. features.Crossings, .. features.Slopes],
                [position],
                features.Crossings.Length + features.Slopes.Length
            )
        );

    public int Crossings => features.Crossings.Length;

    public RowProgram RoundingError => field ??= new(uniforms, [position], Rounding.Of(integrand));
}
