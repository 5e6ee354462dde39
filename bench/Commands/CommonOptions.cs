using System.CommandLine;

namespace Stm.Bench;

/// <summary>What several commands take.</summary>
internal static class CommonOptions
{
    public static Option<FileInfo> Board { get; } = new Option<FileInfo>("--board")
    {
        Description = "The router's board. Default: ../shared/boards/mainboard.txt if it is there, else a generated one.",
    }.AcceptExistingOnly();

    /// <summary>Reads a board that was named, so that a bad one is refused before anything is measured.</summary>
    public static Catalogue Catalogue(ParseResult parsed)
    {
        var board = parsed.GetValue(Board)?.FullName;
        if (board is not null)
        {
            Routers.Load(board);
        }

        return new(board);
    }

    public static Option<int?> Count(string name, int most, string description) => new(name)
    {
        Description = description,
        CustomParser = result =>
        {
            if (!int.TryParse(result.Tokens[0].Value, out var count) || count < 1 || count > most)
            {
                result.AddError($"{name} takes a whole number from 1 to {most}.");
            }

            return count;
        },
    };
}
