using GumbelDsl.Estimators.Schemes;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

internal static class SchemeFunctions
{
    public const string Gives = "a censoring scheme without its arguments";

    public static IEnumerable<Entry> Entries() =>
        [
            Scheme("complete(n)", "All n units fail.", call => NamedSchemes.Complete(call[0].AsCount())),
            Scheme("type1(n, time)", "The test ends at the time.", call =>
                NamedSchemes.TypeOne(call[0].AsCount(), call[1].AsNumber())
            ),
            Scheme(
                "type2(n, r, side = right)",
                "The test ends at failure r. With side = left, only the r largest are seen.",
                call =>
                    NamedSchemes.TypeTwo(
                        call[0].AsCount(),
                        call[1].AsCount(),
                        call.Optional(2)?.AsWord("left", "right") == "left"
                    )
            ),
            Scheme("hybrid1(n, r, time)", "The test ends at the earlier of failure r and the time.", call =>
                NamedSchemes.HybridOne(call[0].AsCount(), call[1].AsCount(), call[2].AsNumber())
            ),
            Scheme("hybrid2(n, r, time)", "The test ends at the later of failure r and the time.", call =>
                NamedSchemes.HybridTwo(call[0].AsCount(), call[1].AsCount(), call[2].AsNumber())
            ),
            Scheme(
                "progressive(n, removals)",
                "removals[i] survivors leave at failure i, and the test ends at the last.",
                call => NamedSchemes.Progressive(call[0].AsCount(), call[1].AsCounts())
            ),
            Scheme(
                "progressive_hybrid(n, removals, time)",
                "As progressive, but the test ends at the time if that comes first.",
                call => NamedSchemes.ProgressiveHybrid(call[0].AsCount(), call[1].AsCounts(), call[2].AsNumber())
            ),
            Scheme(
                "adaptive(n, removals, time)",
                "As progressive, but failures from the time on withdraw nobody until the last.",
                call => NamedSchemes.Adaptive(call[0].AsCount(), call[1].AsCounts(), call[2].AsNumber())
            ),
        ];

    public static Scheme AsScheme(Operand operand) =>
        operand
            .As<SchemeValue>(
                "a censoring scheme",
                operand.Value is Builtin { Gives: Gives } bare
                    ? $"write {bare.Signature}"
                    : "for example type2(n = 20, r = 12)"
            )
            .Scheme;

    private static Entry Scheme(string signature, string help, Func<Call, Scheme> create) =>
        Entry.Function("Censoring schemes", signature, help, call => new SchemeValue(create(call)), Gives);
}
