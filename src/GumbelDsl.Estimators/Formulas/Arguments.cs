namespace GumbelDsl.Estimators.Formulas;

/// <summary>Lets a family call its parameters by name: <c>var (alpha, beta) = p;</c>.</summary>
internal static class Arguments
{
    public static void Deconstruct(this Formula[] p, out Formula first, out Formula second)
    {
        first = p[0];
        second = p[1];
    }

    public static void Deconstruct(this Formula[] p, out Formula first, out Formula second, out Formula third)
    {
        first = p[0];
        second = p[1];
        third = p[2];
    }
}
