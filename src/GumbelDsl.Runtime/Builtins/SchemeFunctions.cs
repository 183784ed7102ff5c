using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Schemes;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

internal static class SchemeFunctions
{
    public const string Gives = "a censoring scheme without its arguments";

    public static IEnumerable<Entry> Entries() =>
        [
            Scheme("complete(n)", "All n units fail.", call => new CompleteScheme(call[0].AsCount())),
            Scheme("type1(n, time)", "The test ends at the time.", call => new TypeOneScheme(
                call[0].AsCount(),
                call[1].AsNumber()
            )),
            Scheme(
                "type2(n, r, side = right)",
                "The test ends at failure r. With side = left, only the r largest are seen.",
                call => new TypeTwoScheme(
                    call[0].AsCount(),
                    call[1].AsCount(),
                    call.Optional(2)?.AsWord("left", "right") == "left"
                )
            ),
            Scheme(
                "hybrid1(n, r, time)",
                "The test ends at the earlier of failure r and the time.",
                call => new HybridOneScheme(call[0].AsCount(), call[1].AsCount(), call[2].AsNumber())
            ),
            Scheme(
                "hybrid2(n, r, time)",
                "The test ends at the later of failure r and the time.",
                call => new HybridTwoScheme(call[0].AsCount(), call[1].AsCount(), call[2].AsNumber())
            ),
            Scheme(
                "progressive(n, removals)",
                "removals[i] survivors leave at failure i, and the test ends at the last.",
                call => new ProgressiveScheme(call[0].AsCount(), call[1].AsCounts())
            ),
            Scheme(
                "progressive_hybrid(n, removals, time)",
                "As progressive, but the test ends at the time if that comes first.",
                call => new ProgressiveHybridScheme(call[0].AsCount(), call[1].AsCounts(), call[2].AsNumber())
            ),
            Scheme(
                "adaptive(n, removals, time)",
                "As progressive, but failures from the time on withdraw nobody until the last.",
                call => new AdaptiveScheme(call[0].AsCount(), call[1].AsCounts(), call[2].AsNumber())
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
