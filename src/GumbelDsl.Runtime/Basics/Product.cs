namespace GumbelDsl.Runtime.Basics;

internal static class Product
{
    public static string Version => typeof(Product).Assembly.GetName().Version!.ToString(3);
}
