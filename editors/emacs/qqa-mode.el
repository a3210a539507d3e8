;;; qqa-mode.el --- Edit quantum query algorithms  -*- lexical-binding: t; coding: utf-8 -*-

;; Version: 0.2.0
;; Package-Requires: ((emacs "28.1"))
;; Keywords: languages
;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Highlighting, comments and indentation for .qqa files.  M-x eglot starts `qqa lsp'.
;; Names are coloured by their form, so a new built-in needs no change here.

;;; Code:

(defgroup qqa nil
  "Quantum query algorithms."
  :group 'languages)

(defcustom qqa-command "qqa"
  "The qqa command: a name on the variable `exec-path', or a full path."
  :type 'string
  :risky t)

(defcustom qqa-indent-offset 2
  "The columns that a block is indented by."
  :type 'integer
  :safe #'integerp)

;;;; Highlighting

(defface qqa-number '((t :inherit font-lock-constant-face)) "Face for numbers.")
(defface qqa-operator '((t :inherit font-lock-builtin-face)) "Face for operators.")

(defconst qqa-keywords
  '("let" "algorithm" "assert" "print" "import" "start" "unitary" "on" "query" "measure" "for"
    "in" "if" "then" "else" "computes" "given" "and" "or" "xor" "not" "true" "false"))

(defconst qqa--infixes
  '("in" "and" "or" "xor" "given" "computes" "then" "else" "on" "for" "as" "with"))

(defconst qqa--operators "-+*/%@^<>=¬∧∨⊕≠≤≥−–·⋅×√↦→|⟩")

(defvar qqa-mode-syntax-table
  (let ((table (make-syntax-table)))
    (dolist (character (string-to-list (concat qqa--operators "\\$&“„”")))
      (modify-syntax-entry character "." table))
    (modify-syntax-entry '(?₀ . ?₉) "w" table)
    (modify-syntax-entry ?# "<" table)
    (modify-syntax-entry ?\n ">" table)
    table))

(defconst qqa--propertize
  (syntax-propertize-rules
   ("#.*" (0 (ignore)))
   ("\\(\"\\)[^\"\n]*\\(\"\\)" (1 "|") (2 "|"))
   ("\\([“„]\\)[^\"“”\n]*\\([”“\"]\\)" (1 "|") (2 "|"))
   ("\"" (0 ".")))
  "Marks text.  It never spans lines, so a lone quote opens nothing.")

(defconst qqa--font-lock
  (rx-let ((name (+ (or (syntax word) (syntax symbol))))
           (index (+ (any "0-9₀-₉"))))
    ;; These words can also be names, so each is told by its neighbours.
    `((,(rx (or bol (any "{};")) (* blank) (group (or "run" "return")) symbol-end
            (* blank) (or (any "-+−([|√¬\"“„.") name))
       1 'font-lock-keyword-face)
      (,(rx symbol-start
            (or (seq (group-n 1 "recursive") (+ blank) (or "let" "algorithm") symbol-end)
                (seq (group-n 1 "some") (+ blank) name (+ blank) "in" symbol-end)
                (seq (group-n 1 "as") (+ blank) name (* blank) (or eol (any ";}#")))
                (seq (group-n 1 "with" (+ blank) "success") symbol-end)))
       1 'font-lock-keyword-face)
      (,(rx symbol-start (group "where") (+ blank) (group (or (any "([|√¬") name)))
       1 (unless (member (match-string 2) qqa--infixes) 'font-lock-keyword-face))
      ;; One pass takes each token whole, so that 1..5 holds no .5 and H4 no 4.
      (,(rx (or (seq (group-n 1 (+ digit)) (group-n 2 ".."))
                (group-n 2 (or ".." "!=" (regexp (regexp-opt-charset
                                                  (string-to-list qqa--operators)))))
                (group-n 1 (or (seq (+ digit) (? "." (* digit))) (seq "." (+ digit)))
                         (? (any "eE") (? (any "-+−")) (+ digit))
                         (? (any "ij") symbol-end))
                (seq (group-n 3 "algorithm") (+ blank) (group-n 6 name))
                (seq (group-n 3 (regexp (regexp-opt qqa-keywords))) symbol-end)
                (seq (group-n 4 (or (seq "x" index) "_")) symbol-end)
                (seq (group-n 4 "x") "[")
                (seq (group-n 5 (any "HI") index) symbol-end)
                (seq (group-n 6 name) "(")
                name))
       (1 'qqa-number nil t)
       (2 'qqa-operator nil t)
       (3 'font-lock-keyword-face nil t)
       (4 'font-lock-variable-name-face nil t)
       (5 'font-lock-type-face nil t)
       (6 'font-lock-function-name-face nil t)))))

;;;; Indentation

(defconst qqa--unfinished
  (rx (or (any "-,=+*/%@^<>∧∨⊕≠≤≥−–·⋅×↦→") ".."
          (seq symbol-start (or "in" "and" "or" "xor" "given" "computes" "then" "else" "on"
                                "where" "with success")))))

(defconst qqa--ket (rx "|" (* (not (any "|>⟩"))) ">"))

(defconst qqa--head
  (rx (or (seq (? "recursive" (+ blank)) "algorithm") "for" "if" (seq (? "}" (* blank)) "else"))
      symbol-end))

(defun qqa--goes-on-p ()
  "Whether the line at point carries on the statement before it."
  (or (and (looking-at-p (rx (or "computes" "given" "then" "else" "where" "with success")
                             symbol-end))
           (not (looking-at-p "else.*{")))
      (save-excursion
        (forward-comment (- (point)))
        (and (looking-back qqa--unfinished (line-beginning-position))
             (not (looking-back qqa--ket (line-beginning-position)))))))

(defun qqa--continuation ()
  "The extra levels of this line.
A block's head gets two, to stand apart from its steps."
  (if (not (qqa--goes-on-p))
      0
    (save-excursion
      (while (and (qqa--goes-on-p) (> (line-beginning-position) (point-min)))
        (forward-line -1)
        (back-to-indentation))
      (if (looking-at-p qqa--head) 2 1))))

(defun qqa--indentation ()
  "The column for this line.  Blocks are indented, and a matrix's rows line up."
  (save-excursion
    (back-to-indentation)
    (let* ((case-fold-search nil)
           (closes (looking-at-p "[])}]"))
           (state (syntax-ppss))
           (opener (nth 1 state)))
      (if (or (null opener) (eq (char-after opener) ?{))
          (let ((extra (if closes -1 (qqa--continuation))))
            (* qqa-indent-offset (max 0 (+ (car state) extra))))
        (goto-char (1+ opener))
        (if (looking-at-p "[ \t]*\\(#\\|$\\)")
            (+ (current-indentation) (if closes 0 qqa-indent-offset))
          (- (current-column) (if closes 1 0)))))))

(defun qqa-indent-line ()
  "Indent this line."
  (if (> (current-column) (current-indentation))
      (save-excursion (indent-line-to (qqa--indentation)))
    (indent-line-to (qqa--indentation))))

;;;; The mode

;;;###autoload
(define-derived-mode qqa-mode prog-mode "qqa"
  "Major mode for quantum query algorithms."
  (setq-local comment-start "# "
              comment-start-skip "#+[ \t]*"
              syntax-propertize-function qqa--propertize
              font-lock-defaults '(qqa--font-lock)
              indent-line-function #'qqa-indent-line
              indent-tabs-mode nil
              electric-indent-chars (append "])}" electric-indent-chars)))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.qqa\\'" . qqa-mode))

(defun qqa--server (&rest _)
  "The command line of the language server."
  (list qqa-command "lsp"))

(defvar eglot-server-programs)
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '(qqa-mode . qqa--server)))

(provide 'qqa-mode)
;;; qqa-mode.el ends here
