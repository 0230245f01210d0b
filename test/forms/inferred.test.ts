import { BeforeInsert, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { ActiveRecord, InferRules, Rule } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { describeDatabases } from '../support/databases';
import { aliasesIn, errorIn, inputIn } from './markup';

@Entity()
@InferRules()
class Book extends ActiveRecord {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { length: 40, unique: true }) @Rule.safe() title!: string;
  @Column('integer') @Rule.safe() pages!: number;
  @Column('varchar', { length: 13, nullable: true }) @Rule.safe() isbn?: string;
}

@Entity()
@InferRules()
class Page {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { length: 40 }) @Rule.safe() slug!: string;

  @BeforeInsert() fillSlug() {
    this.slug ||= 'untitled';
  }
}

const field = (model, attribute) => new ActiveForm({ id: 'f' }).field(model, attribute);

function derived(model, attribute) {
  const { required, maxlength } = inputIn(field(model, attribute).textInput({ maxlength: true }));
  return [required, maxlength, aliasesIn(field(model, attribute))];
}

describeDatabases(
  'the form of an entity',
  (database) => {
    beforeEach(() => database.open([Book, Page]));

    it('follows inferred rules, and sends no lookup', () => {
      expect(derived(new Book(), 'title')).toEqual([true, '40', ['required', 'string']]);
      expect(derived(new Book(), 'pages')).toEqual([true, undefined, ['required']]);
      expect(derived(new Book(), 'isbn')).toEqual([undefined, '13', ['string']]);
    });

    it('does not require what a listener may fill', () => {
      expect(derived(new Page(), 'slug')).toEqual([undefined, '40', ['string']]);
    });

    it('is checked against the table over AJAX without being saved, and shows the errors of a refused save', async () => {
      const book = () => Object.assign(new Book(), { title: 'Emma', pages: 1 });
      expect([await ActiveForm.validate(book()), await Book.count()]).toEqual([{}, 0]);
      await book().save();
      expect(await ActiveForm.validate(book())).toEqual({ 'Book[title]': ['Title is already taken.'] });
      const twin = book();
      await twin.trySave();
      expect(errorIn(field(twin, 'title'))).toBe('Title is already taken.');
    });
  },
  ['sqlite', 'postgres'],
);
